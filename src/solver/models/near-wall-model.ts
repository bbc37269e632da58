import type { Float32s, Float64s } from '../../kernels/arrays.js';
import type { Strided } from '../../problem/compile.js';
import type { Boundaries } from '../boundaries/boundaries.js';
import { type BoundaryCondition, totalArea } from '../boundaries/condition.js';
import type { Context } from '../context.js';
import { ViscosityField } from '../momentum/viscosity.js';
import { Sampler, ownedCells } from '../sampler.js';
import type { InflowTurbulence, PairArrays, ScalarModel } from '../scalars/model.js';
import { WallCrosswind, crosswindWeights } from './crosswind.js';
import { type InflowRule, completeInflow, ductTurbulence } from './inflow.js';
import { LayerTies } from './layer-ties.js';
import type { TurbulenceModel } from './model.js';
import { AnySpacingWalls, type Prescribed } from './walls/any-spacing.js';
import { type WallDistances, findWallDistances } from './walls/distance.js';
import { LawOfTheWall } from './walls/law.js';
import type { WallProfile } from './walls/profile.js';

/** A boundary layer starts out as thick as this share of its body's size, and with this u_τ/U. */
const LAYER_SHARE = 0.02;
const FRICTION_SHARE = 0.04;

/** What the RANS models that hold down to the wall have in common. */
export abstract class NearWallModel implements TurbulenceModel, ScalarModel {
  readonly equations = this;
  readonly least: number[];
  /** The first is far below its range in most cells, and the changes of a steep second are those of a few at the wall. */
  readonly mixingWeights = [10, 1e-3];
  /** ν_t is only linear in the first, which therefore rings less than the k of k-epsilon. */
  readonly relaxations = [0.9, 0.7];
  readonly uniform: number;
  readonly typical: number;
  readonly varying: ViscosityField;
  readonly walls: AnySpacingWalls;
  readonly diffusivities: Float64s;
  readonly shapes: Float64s;
  abstract readonly speedPowers: number[];
  abstract readonly steep: boolean;
  readonly crosswind?: Float32s;
  ties?: LayerTies;
  protected pair!: PairArrays;
  protected nearest!: WallDistances;
  /** Per cell, the sums of kernels/assembly/eddy-rates.ts, and the two diffusivities. */
  protected readonly rates: Float64s;
  protected readonly products: Float64s;
  protected readonly cellDiffusivities: Float64s;
  private readonly wallCrosswind?: WallCrosswind;
  private bodySize = 0;

  constructor(
    protected readonly context: Context,
    private readonly inflow: InflowRule,
    profile: WallProfile,
    prescribed: Prescribed,
  ) {
    const { problem, space, cells, subdomain } = context;
    this.least = inflow.least;
    this.uniform = this.typical = problem.viscosity / problem.density;
    this.varying = new ViscosityField(context, this.uniform);
    this.walls = new AnySpacingWalls(context, new LawOfTheWall(context, profile, this.varying), prescribed);
    this.crosswind = crosswindWeights(context);
    this.wallCrosswind = this.crosswind && new WallCrosswind(context, this.walls.law, this.crosswind);
    this.diffusivities = space.float64(2 * subdomain.activeTetrahedra);
    [this.rates, this.products, this.cellDiffusivities, this.shapes] = [2, 1, 2, 2].map((width) =>
      space.float64(width * cells.count),
    );
  }

  abstract prepareSources(velocity: Float64s, time: number): void;
  abstract addSources(): void;
  /** Sets ν_t on the cells, and the walls' scales. */
  protected abstract findEddyViscosity(velocity: Float64s, unchanged: boolean): Promise<void>;
  /** Its scalars at a distance from the wall, in a layer with this friction velocity and eddy viscosity. */
  protected abstract layerValues(
    distance: number,
    frictionVelocity: number,
    eddyViscosity: number,
    outside: number[],
  ): number[];

  get wallDistances(): Float64s {
    return this.nearest.distances;
  }

  attach(pair: PairArrays): void {
    this.pair = pair;
    this.walls.attach(pair);
  }

  async prepare({ solid }: Boundaries, _fields: [string, Strided][]): Promise<void> {
    const { context } = this;
    const { exact, layer } = context.problem;
    context.stopwatch.enter('wallDistance');
    this.nearest = await findWallDistances(context, solid);
    context.stopwatch.enter('setup');
    this.ties = new LayerTies(context, this.uniform, this.nearest.distances);
    const area = totalArea(solid);
    this.bodySize = layer ? area / (2 * layer.depth) : Math.sqrt(area);
    if (exact?.wallDistance === undefined) return;
    new Sampler(context, 'exact.wallDistance', [exact.wallDistance], ownedCells(context)).evaluate(
      0,
      this.nearest.distances,
    );
    await context.cells.update(this.nearest.distances);
  }

  completeInflow(inflow: BoundaryCondition, turbulence: InflowTurbulence, given: Float64s): void {
    completeInflow(this.context, this.inflow, inflow, turbulence, given);
  }

  /** The inflow's turbulence, or that of a duct, and on the walls a turbulent boundary layer. */
  setStartingValues(atInlets: number[] | undefined, speed: number, hydraulicLength: number): void {
    const { k, eddyViscosity } = ductTurbulence(speed, hydraulicLength);
    const duct = this.inflow.hasEnergy ? [k, this.inflow.from(k, eddyViscosity)] : [this.inflow.from(k, eddyViscosity)];
    const outside = atInlets && atInlets[0] > 1e5 * this.least[0] ? atInlets : duct;
    const thickness = Math.min(LAYER_SHARE * this.bodySize, hydraulicLength);
    const frictionVelocity = FRICTION_SHARE * speed;
    for (let cell = 0; cell < this.context.cells.owned; cell++) {
      const distance = this.nearest.distances[cell];
      const fade = Math.max(0, 1 - distance / thickness);
      const mixing = 0.41 * frictionVelocity * distance * fade ** 2;
      this.pair.values.set(this.layerValues(distance, fade * frictionVelocity, mixing, outside), 2 * cell);
    }
  }

  shapeStart(velocity: Float64s): void {
    this.context.kernels.slowNearWalls(
      FRICTION_SHARE,
      this.uniform,
      this.nearest.distances,
      this.walls.law.speeds,
      velocity,
    );
  }

  async follow(velocity: Float64s, _time: number, unchanged = false): Promise<void> {
    this.context.stopwatch.enter('turbulence');
    await this.findEddyViscosity(velocity, unchanged);
    this.varying.spread();
    this.walls.updateFriction(velocity);
    await this.wallCrosswind?.update();
  }

  constrain(): void {
    this.walls.prescribe();
  }

  /** Its sinks are implicit, and those at a wall are in balance, so they set no limit on a step. */
  fastestRate(): number {
    return 0;
  }

  /** The rate of strain, or with a sign of −1 the vorticity, weighted with the eddy viscosity as it stands. */
  protected findRates(velocity: Float64s, sign: 1 | -1, kept?: Float64s): void {
    const { uniform: viscosity, cells: eddyViscosity, shares } = this.varying;
    this.context.kernels.addRates({
      count: this.context.subdomain.activeTetrahedra,
      sign,
      velocity,
      viscosity,
      eddyViscosity,
      shares,
      kept,
      sums: this.context.space.clear(this.rates),
    });
  }

  /** ∫ ∇y₀·∇y_lane */
  protected findProducts(lane: number): void {
    const { shares, tetrahedra } = this.varying;
    const { kernels, space } = this.context;
    kernels.addGradientProducts(tetrahedra.length, this.pair.values, lane, shares, space.clear(this.products));
  }

  /** Once the cells have their diffusivities. */
  protected prepareTransport(): void {
    const { kernels, cells } = this.context;
    kernels.spreadPairs(this.cellDiffusivities, this.varying.shares, this.diffusivities);
    kernels.findShapes(cells.count, this.steep, this.pair.values, this.shapes);
    this.walls.extrapolate(this.shapes);
  }
}
