import { reduce } from '../../comm/collectives.js';
import type { Float32s, Float64s } from '../../kernels/arrays.js';
import type { CellMultigrid } from '../../linalg/cell-multigrid.js';
import type { CellSystem } from '../cell-system.js';
import type { Context } from '../context.js';
import type { BalancedFluxes } from './balanced-fluxes.js';
import type { ScalarModel } from './model.js';
import type { Measures, ScalarPair } from './pair.js';
import { Positivity } from './positivity.js';

/** What the groups share. */
export interface Transport {
  context: Context;
  fluxes: BalancedFluxes;
  /** ν_t on the tetrahedra. */
  eddyViscosity?: Float64s;
  /** Scratch for the limiter: four doubles a cell, and four a vertex. */
  localRanges: Float64s;
  vertexRanges: Float64s;
}

/**
 * What the limiter lets pass, as a share of a scalar's scale. Round-off must not trip it. Where species share it, nor
 * must a mere trace of one, or a steady iteration would not settle.
 */
const LIMITER_SLACK = { roundOff: 1e-7, trace: 2e-4 };
/** And what BDF2 may overshoot. */
const EXTRAPOLATION_SLACK = 1e-4;
/** A steady iteration settles only if the limiter's corner is rounded. More than this would clip linear fields. */
const LIMITER_ROUNDING = 0.6;

/**
 * Scalars that go through the same linear operations: a model's, or the species of one diffusivity. Species
 * also share their limiter, so any sum of them obeys the same equation, and fractions keep their sum.
 */
export class ScalarGroup {
  /** Of the time derivative; 0 while there is none. */
  rate = 0;
  /** While set, the limiter's factors only fall, which ends its switching back and forth. */
  frozen = false;
  readonly model?: ScalarModel;
  readonly positivity?: Positivity;
  readonly slack: number;
  private readonly factors: Float32s;
  private readonly bounds: Float64s;

  constructor(
    private readonly transport: Transport,
    readonly pairs: ScalarPair[],
  ) {
    const { space, subdomain, problem, state } = transport.context;
    const shared = pairs[0].members.length > 1 && problem.time.mode === 'steady';
    this.slack = LIMITER_SLACK[shared ? 'trace' : 'roundOff'];
    this.model = pairs[0].model;
    this.positivity = this.model && new Positivity(transport.context, pairs[0], this.model.least);
    this.factors = space.float32(this.model ? 0 : 24 * subdomain.activeTetrahedra);
    if (!this.model && problem.time.mode === 'steady')
      state.field(`limiter.${pairs[0].name}`, 'tetrahedron', 24, this.factors, () => this.frozen);
    this.bounds = space.float64(12).fill(problem.time.mode === 'steady' ? LIMITER_ROUNDING : 0, 10);
  }

  /** Sets each pair's residual, less its storage at this group's rate. Unless `limited`, fluxes may create extrema. */
  async computeResiduals(time: number, slopes: number, limited = true): Promise<void> {
    const { context, fluxes, eddyViscosity } = this.transport;
    const { kernels, stopwatch } = context;
    if (limited && !this.model) this.limit(slopes);
    for (const pair of this.pairs) {
      const { values, residual, sinks } = pair;
      pair.updateSources(time);
      stopwatch.enter('scalarFluxes');
      kernels.startScalarResidual(pair.source, pair.sourceSlopes, residual, sinks);
      kernels.addScalarFluxes({
        kind: slopes,
        values,
        fluxes: fluxes.values,
        factors: limited ? this.factors : undefined,
        positive: limited && this.model !== undefined,
        shapes: this.model?.shapes,
        steep: this.model?.steep ?? false,
        diffusion: pair.diffusion,
        eddyViscosity,
        diffusivities: this.model?.diffusivities,
        residual,
      });
      pair.conditions.addGains(fluxes.outflows, pair);
      this.model?.ties?.addResidual(pair);
      this.model?.addSources();
      if (this.rate > 0) kernels.subtractStorage(this.rate, values, pair.base, residual);
    }
  }

  /** y = from + Δt R / |C|, with the boundary values of that time. */
  async advance(from: 'values' | 'previous', step: number, time: number): Promise<void> {
    for (const pair of this.pairs) {
      this.transport.context.kernels.advanceScalars(
        pair[from],
        step,
        pair.residual,
        pair.mobility,
        this.model && pair.sinks,
        pair.values,
      );
      this.positivity?.keepAbove(pair.previous);
      await this.settle(pair, time);
    }
  }

  /** Adds each lane's relaxation × Δy, from (|C| × rate + A) Δy = R solved roughly. */
  correct(system: CellSystem, rate: number, cycles: number, time: number, relaxations = [1, 1]): Promise<void> {
    return system.lend('the scalars', (multigrid) => this.correctWith(multigrid, rate, cycles, time, relaxations));
  }

  private async correctWith(
    system: CellMultigrid,
    rate: number,
    cycles: number,
    time: number,
    relaxations: number[],
  ): Promise<void> {
    const { context, fluxes, eddyViscosity } = this.transport;
    const { kernels, space, cells, geometry, stopwatch } = context;
    stopwatch.enter('scalarSweeps');
    // Where the two differ, the first one's diffusivity serves both.
    const [diffusivity, , eddyFactor] = this.pairs[0].diffusion;
    const own = this.model?.diffusivities;
    kernels.assembleScalarCouplings({
      fluxes: fluxes.values,
      narrowShare: (context.problem.time.mode === 'steady' && this.model?.narrowShare) || 0,
      ...(own
        ? { diffusivity: 0, eddyViscosity: own, stride: 2, eddyFactor: 1 }
        : { diffusivity, eddyViscosity, stride: 1, eddyFactor }),
      couplings: system.couplings,
    });
    this.model?.ties?.addCouplings(system.couplings);
    for (const pair of this.pairs) {
      const { values, residual } = pair;
      kernels.setScalarExcess(rate, pair.mobility, pair.sinks, system.excess);
      if (this.model) kernels.keepPositive(values, residual, system.couplings, system.excess);
      await system.prepare();
      const units = this.bounds;
      units.set([pair.scale(0), pair.scale(1)]);
      kernels.narrowScalarResidual(residual, rate, geometry.cellVolumes, units, system.rhs);
      await system.solve(cycles);
      if (this.model) space.copy(values, residual);
      units.set([relaxations[0] * units[0], relaxations[1] * units[1]]);
      kernels[this.model ? 'addPositiveCorrection' : 'addScalarCorrection'](
        cells.owned,
        system.correction,
        units,
        values,
      );
      this.positivity?.keepAbove(residual);
      await this.settle(pair, time);
    }
  }

  /**
   * Starts an implicit step: base = y + β (y − previous), and the rate that goes with it. BDF2 has β = ω²/(1 + 2ω),
   * with ω the ratio of this step to the last. It overshoots at a front that crosses several cells in a step, so β
   * is cut until the base stays in bounds. One β for the whole group keeps the step conservative.
   */
  async extrapolate(step: number, ratio: number, time: number): Promise<number> {
    const { kernels, comm } = this.transport.context;
    const slack = this.bounds.subarray(6);
    const limits = this.pairs.map((pair) => {
      for (const lane of [0, 1]) {
        this.bounds[lane] = pair.bounded[lane] ? pair.envelope[lane] : -Infinity;
        this.bounds[2 + lane] = pair.bounded[lane] ? pair.envelope[2 + lane] : Infinity;
        slack[lane] = EXTRAPOLATION_SLACK * pair.scale(lane);
      }
      return kernels.largestExtrapolation(pair.values, pair.previous, pair.mobility, this.bounds, slack);
    });
    const allowed = -(await reduce(comm, [], [-Math.min(...limits)])).maxima[0];
    const beta = Math.min(ratio ** 2 / (1 + 2 * ratio), allowed);
    this.rate = 1 / (step * (1 - beta / (ratio || 1)));
    for (const pair of this.pairs) {
      kernels.extrapolate(pair.values.length, Math.min(ratio, allowed), beta, pair.values, pair.previous, pair.base);
      this.positivity?.limitExtrapolation();
      await this.settle(pair, time);
    }
    return beta;
  }

  /** Pair by pair and lane by lane, against `previous` or `base`. */
  async measure(reference: 'previous' | 'base'): Promise<Measures[]> {
    const measures: Measures[] = [];
    for (const pair of this.pairs)
      measures.push(...(await pair.measure(pair[reference], this.transport.fluxes.outflows)));
    return measures;
  }

  /** Imposes the boundary values of that time, and updates the ghosts. */
  async settle(pair: ScalarPair, time: number): Promise<void> {
    pair.conditions.setTime(time);
    pair.conditions.impose(pair.values);
    this.model?.constrain();
    await this.transport.context.cells.update(pair.values, 2);
  }

  private limit(slopes: number): void {
    const { context, fluxes, localRanges: ranges, vertexRanges } = this.transport;
    const { kernels, vertices, geometry, stopwatch } = context;
    const { bounds, factors } = this;
    stopwatch.enter('scalarLimiter');
    if (!this.frozen) factors.fill(1);
    for (const pair of this.pairs) {
      const { values, mobility } = pair;
      kernels.findLocalRanges(geometry.volumes.length, vertices.count, values, mobility, vertexRanges, ranges);
      pair.conditions.unguardFedCells(ranges);
      for (const lane of [0, 1]) {
        // Diffusion may use a species' whole range, which keeps it exact for linear fields.
        const range = pair.bounded[lane] ? pair.envelope : pair.range;
        bounds[lane] = range[lane];
        bounds[2 + lane] = range[2 + lane];
        bounds[6 + lane] = pair.bounded[lane] ? range[lane] : -Infinity;
        bounds[8 + lane] = pair.bounded[lane] ? range[2 + lane] : Infinity;
        bounds[4 + lane] = this.slack * pair.scale(lane);
      }
      kernels.limitScalarFluxes(slopes, values, ranges, fluxes.values, bounds, factors);
    }
  }
}
