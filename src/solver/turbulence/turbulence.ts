import { K_EPSILON } from '../../problem/problem.js';
import { reduce } from '../../comm/collectives.js';
import { InputError } from '../../errors.js';
import type { Boundary } from '../boundary.js';
import type { Context } from '../context.js';
import type { ScalarPair } from '../scalars/pair.js';
import { WallFunctions } from './wall-functions.js';

/** The floors of k and epsilon, far below anything physical. */
export const LEAST_TURBULENCE = [1e-20, 1e-25];
/** One update may leave no less than this share of a value. */
const DEEPEST_FALL = 0.01;
/** ν_t / √k is kept below this many times the size of the domain. Only a start far from the solution gets there. */
const LONGEST_EDDY = 10;

/** The standard k-epsilon model. The scalars' machinery transports the two; this adds their sources and stresses. */
export class Turbulence {
  /** ν_t on the cells, on the tetrahedra and on the owned vertices. */
  readonly cellEddyViscosity: Float64Array;
  readonly eddyViscosity: Float64Array;
  readonly vertexEddyViscosity: Float64Array;
  readonly walls: WallFunctions;
  private readonly production: Float64Array;
  private readonly vertexSums: Float64Array;
  private readonly least: Float64Array;
  private readonly raisedHere: Float64Array;
  private readonly raised: Float64Array;

  constructor(
    private readonly context: Context,
    boundary: Boundary,
    readonly pair: ScalarPair,
  ) {
    const { space, cells, vertices, subdomain, state } = context;
    this.cellEddyViscosity = space.float64(cells.count);
    this.eddyViscosity = space.float64(subdomain.tetrahedronIds.length);
    this.vertexEddyViscosity = space.float64(vertices.count);
    this.vertexSums = space.float64(vertices.count);
    this.production = space.float64(cells.count);
    this.least = space.adopt(Float64Array.from(LEAST_TURBULENCE));
    this.raisedHere = space.float64(4);
    this.raised = state.list('floored', 2);
    this.walls = new WallFunctions(context, boundary, pair, this.eddyViscosity);
  }

  /** k and epsilon for an intensity of 5%, and eddies of a fifth of the hydraulic length. */
  estimate(speed: number): number[] {
    const k = 1.5 * (0.05 * speed) ** 2;
    return [k, (K_EPSILON.cMu ** 0.75 * k ** 1.5) / (0.2 * this.context.hydraulicLength)];
  }

  checkInitialValues(): void {
    const { values } = this.pair;
    if (values.some((value) => value <= 0))
      throw new InputError(`${this.context.problem.source}: initial: k and epsilon must be above zero everywhere.`);
  }

  /** ν_t and the wall friction, from k and epsilon as they stand. */
  update(): void {
    const { kernels, cells, vertices, volume, geometry, stopwatch } = this.context;
    stopwatch.enter('turbulence');
    kernels.findEddyViscosity(
      cells.count,
      K_EPSILON.cMu,
      LONGEST_EDDY * Math.cbrt(volume),
      this.pair.values,
      this.cellEddyViscosity,
      this.eddyViscosity,
      this.vertexSums.fill(0),
    );
    kernels.addProducts(
      vertices.owned,
      1,
      this.vertexSums,
      geometry.inverseVertexVolumes,
      this.vertexEddyViscosity.fill(0),
    );
    this.walls.updateFriction();
  }

  updateProduction(velocity: Float64Array): void {
    this.context.stopwatch.enter('turbulence');
    this.context.kernels.addProduction(velocity, this.eddyViscosity, this.production.fill(0));
    this.walls.setProduction(velocity, this.production);
  }

  addSources(): void {
    const { values, residual, sinks } = this.pair;
    const damping = this.context.problem.time.mode === 'explicit' ? 0 : 1;
    this.context.kernels.addTurbulenceSources(
      K_EPSILON.c1,
      K_EPSILON.c2,
      damping,
      values,
      this.production,
      residual,
      sinks,
    );
  }

  /** The last resort after an update, which is counted. */
  keepAbove(before: Float64Array): void {
    this.context.kernels.raiseToFloor(DEEPEST_FALL, before, this.least, this.pair.values, this.raisedHere);
  }

  /** An extrapolation in time may at most halve a value. */
  limitExtrapolation(): void {
    const { values, previous, base } = this.pair;
    for (const guess of [values, base])
      this.context.kernels.raiseToFloor(0.5, previous, this.least, guess, this.raisedHere.subarray(2));
  }

  /** Adds what every rank has floored since the last call to the run's count, and returns that. */
  async countFloored(): Promise<{ k: number; epsilon: number }> {
    const { sums } = await reduce(this.context.comm, [this.raisedHere[0], this.raisedHere[1]]);
    this.raisedHere.fill(0);
    return { k: (this.raised[0] += sums[0]), epsilon: (this.raised[1] += sums[1]) };
  }
}
