import type { Float64s, Int32s } from '../../../kernels/arrays.js';
import type { Scalar } from '../../../problem/problem.js';
import type { WallFaces, WallLaw, WallTreatment } from '../../boundaries/wall-treatment.js';
import type { Context } from '../../context.js';
import type { ViscosityField } from '../../momentum/viscosity.js';
import type { PairArrays } from '../../scalars/model.js';
import { K_EPSILON } from './constants.js';

/**
 * Log-law walls. A wall cell's node lies on the wall, and holding it at rest would put a kink in the profile, which
 * the upwind flux would smear into far more friction than the law gives. So the cell slips, and its friction is
 * set such that the wall and its tetrahedron together have the law's resistance. k has no flux through the wall,
 * and ε and the production are prescribed in the tetrahedron's four cells.
 */
export class LogLawWalls implements WallTreatment {
  private readonly parts: { part: WallFaces; transfers: Float64s }[] = [];
  private pair!: PairArrays;
  private cells!: Int32s;
  private distances!: Float64s;
  private productionWeights!: Float64s;

  constructor(
    private readonly context: Context,
    private readonly viscosity: number,
    private readonly eddyViscosity: ViscosityField,
  ) {}

  cover(part: WallFaces): WallLaw {
    const transfers = this.context.space.float64(part.sides.length);
    this.parts.push({ part, transfers });
    return { friction: transfers, findTransfers: (scalar, out) => this.findTransfers(part, scalar, out, 2) };
  }

  /** Once every wall is covered. */
  attach(pair: PairArrays): void {
    const { space, geometry, cells } = this.context;
    this.pair = pair;
    // A cell between several walls takes the mean of their ε, so the harmonic mean of their distances.
    const [walls, nearness] = [new Uint8Array(cells.owned), new Float64Array(cells.owned)];
    const nearWall: number[] = [];
    for (const { part } of this.parts) {
      part.sides.forEach((side) => {
        const inverseHeight = geometry.sizeOf(side) / geometry.volumes[side >> 2];
        for (let face = side & ~3; face <= (side | 3); face++) {
          const cell = geometry.cellOfSide[face];
          if (cell >= cells.owned || pair.mobility[2 * cell + 1] === 0) continue;
          if (walls[cell]++ === 0) nearWall.push(cell);
          nearness[cell] += inverseHeight;
        }
      });
    }
    this.cells = space.adopt(new Int32Array(nearWall));
    this.distances = space.float64(nearWall.length);
    this.productionWeights = space.float64(cells.count);
    nearWall.forEach((cell, n) => {
      this.distances[n] = walls[cell] / nearness[cell];
      pair.mobility[2 * cell + 1] = 0;
      this.productionWeights[cell] = this.eddyViscosity.volumes[cell] / walls[cell];
    });
  }

  setDissipation(): void {
    const { viscosity } = this;
    const { kernels } = this.context;
    kernels.setWallDissipation(
      this.cells.length,
      this.cells,
      this.distances,
      K_EPSILON.cMu,
      viscosity,
      this.pair.values,
    );
  }

  /** Replaces the production in the cells at the walls, where the gradient is not resolved. */
  setProduction(velocity: Float64s, production: Float64s): void {
    const { kernels } = this.context;
    kernels.fillAt(this.cells.length, this.cells, 0, production);
    for (const { part, transfers } of this.parts) {
      const { sides, velocities } = part;
      kernels.addWallProduction({
        count: sides.length,
        sides,
        transfers,
        wallVelocities: velocities,
        velocity,
        cMu: K_EPSILON.cMu,
        values: this.pair.values,
        weights: this.productionWeights,
        production,
      });
    }
  }

  updateFriction(): void {
    for (const { part, transfers } of this.parts)
      this.findTransfers(part, { diffusivity: this.viscosity, schmidt: 1 }, transfers, 1);
  }

  private findTransfers(
    { sides }: WallFaces,
    { diffusivity, schmidt }: Omit<Scalar, 'name'>,
    out: Float64s,
    stride: number,
  ): void {
    const { viscosity } = this;
    const { kernels } = this.context;
    kernels.findWallTransfers({
      count: sides.length,
      sides,
      cMu: K_EPSILON.cMu,
      viscosity,
      diffusivity,
      schmidt,
      values: this.pair.values,
      eddyViscosity: this.eddyViscosity.tetrahedra,
      stride,
      transfers: out,
    });
  }
}
