import type { Float64s, Int32s } from '../../../kernels/arrays.js';
import type { Scalar } from '../../../problem/problem.js';
import type { RoughFaces, WallLaw, WallTreatment } from '../../boundaries/wall-treatment.js';
import type { Context } from '../../context.js';
import type { PairArrays } from '../../scalars/model.js';
import { prescribeWallCells } from './cells.js';
import type { LawOfTheWall, ScaledWall } from './law.js';
import { integrate, tabulate } from './profile.js';

/** Stands for a species that does not diffuse at all. */
const LARGEST_PRANDTL = 1e12;

/** The scalar that a model has prescribed in the walls' tetrahedra: its lane, and the power of u_τ/ν in its scale. */
export interface Prescribed {
  lane: number;
  power: 0 | 2;
}

/**
 * Walls for any spacing. The law is the model's own solution, so a coarse mesh gives what a fine one would. As with the
 * log law the wall's cell slips, by just as much as the profile is curved below the first nodes: in the viscous
 * sublayer, not at all.
 */
export class AnySpacingWalls implements WallTreatment {
  private readonly frictions: Record<'friction' | 'remainders', Float64s>[] = [];
  private readonly values: Float64s;
  private readonly profiles: Map<string, Float64s>;
  private pair!: PairArrays;
  /** Where the cells with a prescribed value start in a pair, and for each cell one over the number of its walls. */
  places!: Int32s;
  private weights!: Float64s;

  constructor(
    private readonly context: Context,
    readonly law: LawOfTheWall,
    private readonly prescribed: Prescribed,
  ) {
    const { space, problem } = context;
    this.values = space.adopt(tabulate(law.profile.values));
    const species = problem.scalars.filter(({ modelled }) => !modelled);
    this.profiles = new Map(
      species.map((scalar) => [
        scalar.name,
        space.adopt(tabulate(integrate(law.profile, this.prandtl(scalar), scalar.schmidt))),
      ]),
    );
  }

  cover(faces: RoughFaces): WallLaw {
    const wall = this.law.add(faces);
    const [friction, remainders] = [1, 4].map((width) => this.context.space.float64(width * wall.count));
    this.frictions.push({ friction, remainders });
    return {
      friction,
      remainders,
      stiff: true,
      findTransfers: (scalar, transfers) => this.findTransfers(wall, scalar, transfers),
    };
  }

  /** Once every wall is covered. */
  attach(pair: PairArrays): void {
    const mobility = pair.mobility.subarray(this.prescribed.lane);
    const { cells, weights } = prescribeWallCells(this.context, this.law.walls, mobility);
    this.pair = pair;
    this.weights = weights;
    this.places = cells;
    for (let n = 0; n < cells.length; n++) cells[n] *= 2;
  }

  /** From the scales as they stand. */
  prescribe(): void {
    const { kernels } = this.context;
    const { places, weights, pair, law } = this;
    const { lane, power } = this.prescribed;
    if (!law.followed) return;
    kernels.fillAt(places.length, places, 0, pair.values.subarray(lane));
    for (const wall of law.walls)
      kernels.addWallValues({
        ...wall,
        viscosity: law.viscosity.uniform,
        power,
        profile: this.values,
        weights,
        out: pair.values.subarray(lane),
      });
  }

  /** Replaces the sums for the shear rate in the walls' tetrahedra, where the gradient is not resolved. */
  setRates(rates: Float64s): void {
    const { kernels } = this.context;
    const { places, weights, law } = this;
    const { uniform: viscosity, cells: eddyViscosity } = law.viscosity;
    for (const lane of [0, 1]) kernels.fillAt(places.length, places, 0, rates.subarray(lane));
    for (const wall of law.walls) kernels.addWallRates({ ...wall, viscosity, eddyViscosity, weights, rates });
  }

  /** A wall's cell has the values of the first nodes, which would put a kink in a shape. That goes to zero at the origin. */
  extrapolate(shapes: Float64s): void {
    for (const { count, sides, scales } of this.law.walls)
      this.context.kernels.lowerWallCells(count, sides, scales, shapes.subarray(this.prescribed.lane));
  }

  /** From the scales and the eddy viscosity as they stand. */
  updateFriction(velocity: Float64s): void {
    const { walls, speeds } = this.law;
    const { uniform: viscosity, tetrahedra: eddyViscosity } = this.law.viscosity;
    const flow = { velocity, viscosity, speeds, eddyViscosity };
    walls.forEach((wall, n) =>
      this.context.kernels.findWallFriction({
        ...wall,
        ...flow,
        ...this.frictions[n],
        wallVelocities: wall.velocities,
      }),
    );
  }

  private prandtl({ diffusivity }: Scalar): number {
    return Math.min(this.law.viscosity.uniform / diffusivity, LARGEST_PRANDTL);
  }

  private findTransfers(wall: ScaledWall, scalar: Scalar, transfers: Float64s): void {
    const { uniform: viscosity, tetrahedra: eddyViscosity } = this.law.viscosity;
    const law = { profile: this.profiles.get(scalar.name)!, film: 5.19 * this.prandtl(scalar) ** 0.44 };
    this.context.kernels.findLawTransfers({ ...wall, ...scalar, ...law, viscosity, eddyViscosity, transfers });
  }
}
