import type { Strided } from '../problem/compile.js';
import { quotient } from '../problem/expression.js';
import { reduce } from '../comm/collectives.js';
import type { Boundary } from './boundary.js';
import type { Context } from './context.js';
import { Sampler, ownedCells } from './sampler.js';
import type { Turbulence } from './turbulence/turbulence.js';

/** The time derivative as rate × (W − base). */
export interface Inertia {
  rate: number;
  base: Float64Array;
}

/** The velocity, and the residual of its equation. */
export class Momentum {
  /** Four doubles a cell. */
  readonly velocity: Float64Array;
  /** The velocity a step or an iteration ago. */
  readonly previous: Float64Array;
  readonly residual: Float64Array;
  readonly source?: Float64Array;
  /** On this rank, when last measured: the largest speed, its cell, Σ |W|² and Σ |W − previous|². */
  readonly measures: Float64Array;
  /** The largest source on this rank. */
  acceleration = 0;
  turbulence?: Turbulence;
  private sourceSampler?: Sampler;
  private sourceTime?: number;
  private normalBrakes: number[] = [];
  private readonly scratch: Float64Array;

  constructor(
    private readonly context: Context,
    private readonly boundary: Boundary,
  ) {
    const { space, cells, state, problem } = context;
    this.velocity = state.field('velocity', 'cell', 4, space.float64(4 * cells.count));
    this.previous = space.float64(4 * cells.count);
    this.residual = space.float64(4 * cells.count);
    this.scratch = space.float64(4);
    this.measures = space.float64(4);
    if (problem.sources.momentum.some((component) => component !== 0)) this.source = space.float64(4 * cells.count);
  }

  /** Connects the scalars: the fields that the source may read, and the turbulence model. */
  couple(fields: [string, Strided][], turbulence?: Turbulence): void {
    const { context } = this;
    this.turbulence = turbulence;
    const perMass = context.problem.sources.momentum.map((component) => quotient(component, context.problem.density));
    if (this.source)
      this.sourceSampler = new Sampler(context, 'sources.momentum', perMass, ownedCells(context), fields);
  }

  /** `beforeScalars` leaves a source that reads them for later. */
  updateSource(time: number, beforeScalars = false): void {
    const { sourceSampler: sampler, source } = this;
    if (!sampler || !source || (beforeScalars && sampler.dependsOnFields)) return;
    if (
      this.sourceTime !== undefined &&
      !sampler.dependsOnFields &&
      (!sampler.dependsOnTime || time === this.sourceTime)
    )
      return;
    this.context.stopwatch.enter('expressions');
    this.sourceTime = time;
    sampler.evaluate(time, source, 4);
    this.context.kernels.measureVelocity(this.context.cells.owned, source, undefined, this.scratch);
    this.acceleration = this.scratch[0];
  }

  measure(): void {
    this.context.kernels.measureVelocity(this.context.cells.owned, this.velocity, this.previous, this.measures);
  }

  /** An outlet through which the flow mainly enters is a pressure inlet, and must not brake it. */
  async updateOutlets(): Promise<void> {
    const outlets = this.boundary.ofType('outlet');
    if (outlets.length < 2) {
      this.normalBrakes = [1];
      return;
    }
    const own = outlets.flatMap(({ owned, sides }) => {
      this.context.kernels.sumVolumeFluxes(owned, sides, this.velocity, this.scratch);
      return [this.scratch[0], this.scratch[1]];
    });
    const { sums } = await reduce(this.context.comm, own);
    this.normalBrakes = outlets.map((_, n) => (sums[2 * n] >= sums[2 * n + 1] ? 1 : sums[2 * n] / sums[2 * n + 1]));
  }

  /** The net force on each owned cell, less its inertia. */
  computeResidual(
    velocity: Float64Array,
    pressure: Float64Array,
    inertia?: Inertia,
    slopes = this.context.scheme.slopes,
  ): void {
    const { kernels, cells, subdomain, scheme, stopwatch } = this.context;
    const { residual } = this;
    stopwatch.enter('momentumFluxes');
    if (inertia || this.source)
      kernels.startResidual(cells.count, undefined, velocity, inertia?.base, inertia?.rate ?? 0, this.source, residual);
    else residual.fill(0);
    this.addFluxes(subdomain.activeTetrahedra, undefined, velocity, pressure, slopes);
    this.boundary.ofType('outlet').forEach(({ owned, sides }, n) => {
      kernels.addOutletFluxes(owned, sides, scheme.relative, this.normalBrakes[n], velocity, residual);
    });
    this.turbulence?.walls.addFriction(velocity, residual);
  }

  /** Adds what crosses the interfaces of the first `count` tetrahedra, or of those in the list. */
  addFluxes(
    count: number,
    list: Int32Array | undefined,
    velocity: Float64Array,
    pressure: Float64Array,
    slopes: number,
  ): void {
    const { kernels, scheme, viscosity } = this.context;
    kernels.addMomentumFluxes(
      slopes,
      scheme.relative,
      count,
      list,
      velocity,
      pressure,
      viscosity,
      this.turbulence?.eddyViscosity,

      this.residual,
    );
    if (this.turbulence)
      kernels.addTransposedStress(count, list, velocity, this.turbulence.cellEddyViscosity, this.residual);
  }
}
