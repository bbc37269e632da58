import type { Float64s } from '../../../kernels/arrays.js';
import type { Scalar } from '../../../problem/problem.js';
import type { WallFaces, WallLaw, WallTreatment } from '../../boundaries/wall-treatment.js';
import type { Context } from '../../context.js';
import type { ViscosityField } from '../../momentum/viscosity.js';
import type { PairArrays } from '../../scalars/model.js';
import { type WallCells, prescribeWallCells } from '../walls/cells.js';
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
  /** Its weights are multiplied by the cells' volumes. */
  private near!: WallCells;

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
    const walls = this.parts.map(({ part }) => part);
    this.pair = pair;
    this.near = prescribeWallCells(this.context, walls, pair.mobility.subarray(1));
    const { weights } = this.near;
    this.context.kernels.scaleComponent(weights.length, weights, 1, this.eddyViscosity.volumes, weights, 1);
  }

  setDissipation(): void {
    const { cells, distances } = this.near;
    const { kernels } = this.context;
    kernels.setWallDissipation(cells.length, cells, distances, K_EPSILON.cMu, this.viscosity, this.pair.values);
  }

  /** Replaces the production in the cells at the walls, where the gradient is not resolved. */
  setProduction(velocity: Float64s, production: Float64s): void {
    const { kernels } = this.context;
    const { cells, weights } = this.near;
    kernels.fillAt(cells.length, cells, 0, production);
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
        weights,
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
