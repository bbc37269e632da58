import type { Float32s, Float64s, Int32s } from '../../kernels/arrays.js';
import type { Context } from '../context.js';
import type { PairArrays } from '../scalars/model.js';

/** A face is small from this fraction of the largest one's area down. */
const SMALL = 0.2;

/**
 * Diffusion across a thin tetrahedron misses its small faces, which would then mix the values of different heights.
 * Next to a wall those lie orders of magnitude apart. So each small face is tied to the large one at its own height.
 * The ties have the molecular viscosity, so outside the viscous sublayer they are as nothing beside advection.
 */
export class LayerTies {
  private readonly list: { count: number; sides: Int32s; ties: Float64s };

  constructor(
    private readonly context: Context,
    viscosity: number,
    distances: Float64s,
  ) {
    const { space, kernels, geometry, subdomain } = context;
    const rise = (a: number, b: number): number =>
      Math.abs(distances[geometry.cellOfSide[a]] - distances[geometry.cellOfSide[b]]);
    const [sides, ties]: number[][] = [[], []];
    const thin = space.temporarily((pool) => {
      const list = pool.int32(subdomain.activeTetrahedra);
      return list.slice(0, kernels.findThinCells(SMALL, list));
    });
    for (const first of thin.map((t) => 4 * t)) {
      const faces = [first, first + 1, first + 2, first + 3];
      const [top, second, ...rest] = faces.sort((a, b) => geometry.areaProduct(b, b) - geometry.areaProduct(a, a));
      for (const small of rest) {
        const fade = 1 - geometry.areaProduct(small, small) / (SMALL ** 2 * geometry.areaProduct(top, top));
        if (fade <= 0) continue;
        const level = rise(small, top) < rise(small, second) ? top : second;
        sides.push(small, level);
        ties.push((fade * viscosity * geometry.sizeOf(small) * geometry.sizeOf(level)) / geometry.volumes[first >> 2]);
      }
    }
    this.list = {
      count: ties.length,
      sides: space.adopt(Int32Array.from(sides)),
      ties: space.adopt(Float64Array.from(ties)),
    };
  }

  addResidual({ values, residual }: PairArrays): void {
    const { count, sides, ties } = this.list;
    this.context.kernels.addLayerTies(count, sides, ties, values, residual);
  }

  addCouplings(couplings: Float32s): void {
    const { count, sides, ties } = this.list;
    this.context.kernels.addLayerCouplings(count, sides, ties, couplings);
  }
}
