import { K_EPSILON, type Scalar } from '../../problem/problem.js';
import type { Boundary, BoundaryPart } from '../boundary.js';
import type { Context } from '../context.js';
import type { ScalarPair } from '../scalars/pair.js';

/**
 * Log-law walls. A wall cell's node lies on the wall, and holding it at rest would put a kink in the profile, which
 * the upwind flux would smear into far more friction than the law gives. So the cell slips, and its friction is
 * set such that the wall and its tetrahedron together have the law's resistance. k has no flux through the wall,
 * and ε and the production are prescribed in the tetrahedron's four cells.
 */
export class WallFunctions {
  /** `transfers` is the friction per unit of slip. */
  readonly parts: { part: BoundaryPart; transfers: Float64Array }[];
  private readonly cells: Int32Array;
  private readonly distances: Float64Array;
  private readonly productionWeights: Float64Array;

  constructor(
    private readonly context: Context,
    boundary: Boundary,
    private readonly pair: ScalarPair,
    private readonly eddyViscosity: Float64Array,
  ) {
    const { space, geometry, cells } = context;
    this.parts = boundary.ofType('wall').map((part) => ({ part, transfers: space.float64(part.sides.length) }));
    // A cell between several walls takes the mean of their ε, so the harmonic mean of their distances.
    const nearWall = new Map<number, { walls: number; nearness: number }>();
    for (const side of this.parts.flatMap(({ part }) => [...part.sides])) {
      for (const cell of geometry.cellOfSide.subarray(side & ~3, (side | 3) + 1)) {
        if (cell >= cells.owned || pair.mobility[2 * cell + 1] === 0) continue;
        const { walls, nearness } = nearWall.get(cell) ?? { walls: 0, nearness: 0 };
        nearWall.set(cell, {
          walls: walls + 1,
          nearness: nearness + geometry.sizeOf(side) / geometry.volumes[side >> 2],
        });
      }
    }
    this.cells = space.adopt(Int32Array.from(nearWall.keys()));
    this.distances = space.adopt(Float64Array.from(nearWall.values(), ({ walls, nearness }) => walls / nearness));
    this.productionWeights = space.float64(cells.count);
    for (const [cell, { walls }] of nearWall) {
      pair.mobility[2 * cell + 1] = 0;
      this.productionWeights[cell] = geometry.cellVolumes[cell] / walls;
    }
  }

  setDissipation(): void {
    const { kernels, viscosity } = this.context;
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
  setProduction(velocity: Float64Array, production: Float64Array): void {
    const { kernels } = this.context;
    kernels.fillAt(this.cells.length, this.cells, 0, production);
    for (const { part, transfers } of this.parts) {
      const { sides, velocities } = part;
      kernels.addWallProduction(
        sides.length,
        sides,
        transfers,
        velocities,
        velocity,
        K_EPSILON.cMu,
        this.pair.values,
        this.productionWeights,
        production,
      );
    }
  }

  updateFriction(): void {
    for (const { part, transfers } of this.parts)
      this.findTransfers(part, { diffusivity: this.context.viscosity, schmidt: 1 }, transfers, 1);
  }

  findTransfers(
    { sides }: BoundaryPart,
    { diffusivity, schmidt }: Omit<Scalar, 'name'>,
    out: Float64Array,
    stride: number,
  ): void {
    const { kernels, viscosity } = this.context;
    kernels.findWallTransfers(
      sides.length,
      sides,
      K_EPSILON.cMu,
      viscosity,
      diffusivity,
      schmidt,
      this.pair.values,
      this.eddyViscosity,
      stride,
      out,
    );
  }

  addFriction(velocity: Float64Array, residual: Float64Array): void {
    for (const { part, transfers } of this.parts)
      this.context.kernels.addWallFriction(part.owned, part.sides, transfers, part.velocities, velocity, residual);
  }

  addDiagonal(excess: Float32Array): void {
    for (const { part, transfers } of this.parts)
      this.context.kernels.addWallDiagonal(part.owned, part.sides, transfers, excess);
  }
}
