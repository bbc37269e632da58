import type { Float64s } from '../../kernels/arrays.js';
import type { Strided } from '../../problem/compile.js';
import { differentiate, whereFinite } from '../../problem/differentiate.js';
import { type Expression, operate, product, quotient, sum, variablesOf } from '../../problem/expression.js';
import { VELOCITY_NAMES, flowVariable } from '../../problem/reader.js';
import type { Context } from '../context.js';
import { Sampler, ownedCells, velocityFields } from '../sampler.js';
import type { Resistance } from './drag.js';

const COMPONENTS = VELOCITY_NAMES.map(flowVariable);

function slopeOf(force: Expression, component: string): Expression {
  return whereFinite(differentiate(force, component));
}

/** The rate at which a force damps each component; then Gershgorin's bound on the rate at which it can feed any. */
function ratesOf(force: Expression[]): Expression[] {
  const jacobian = force.map((part) => COMPONENTS.map((component) => slopeOf(part, component)));
  const bounds = jacobian.map((row, i) => sum(...row.map((slope, j) => (i === j ? slope : operate('abs', slope)))));
  const most = (a: Expression, b: Expression): Expression => operate('max', a, b);
  return [...jacobian.map((row, i) => most(0, product(-1, row[i]))), bounds.reduce(most, 0)];
}

/** The case's momentum source, per unit mass. */
export class BodyForce implements Resistance {
  /** Four doubles a cell. */
  readonly values: Float64s;
  /** Its largest size on this rank. */
  largest = 0;
  laggedRate = 0;
  /** If it depends on the velocity: the one that it reads, and its rates. */
  private readonly moving?: { velocity: Float64s; sampler: Sampler; rates: Float64s };
  private readonly sampler: Sampler;
  private readonly measures: Float64s;
  private time?: number;

  /** It may read these fields. */
  constructor(
    private readonly context: Context,
    fields: [string, Strided][],
  ) {
    const { space, cells, problem } = context;
    const perMass = problem.sources.momentum.map((component) => quotient(component, problem.density));
    const field = (): Float64s => space.float64(4 * cells.count);
    const moves = perMass.some((part) => COMPONENTS.some((name) => variablesOf(part).has(name)));
    const velocity = moves ? field() : context.velocity;
    const sampler = (expressions: Expression[]): Sampler =>
      new Sampler(context, 'sources.momentum', expressions, ownedCells(context), [
        ...fields,
        ...(moves ? velocityFields(velocity) : []),
      ]);
    this.values = field();
    this.measures = space.float64(4);
    this.sampler = sampler(perMass);
    if (moves) this.moving = { velocity, sampler: sampler(ratesOf(perMass)), rates: field() };
  }

  get readsFields(): boolean {
    return this.sampler.dependsOnFields;
  }

  get readsVelocity(): boolean {
    return this.moving !== undefined;
  }

  update(time: number, velocity = this.context.velocity): void {
    const { kernels, cells, stopwatch } = this.context;
    if (!this.sampler.isStale(this.time, time)) return;
    stopwatch.enter('expressions');
    this.time = time;
    this.moving?.velocity.set(velocity);
    this.sampler.evaluate(time, this.values, 4);
    kernels.measureVelocity(cells.owned, this.values, undefined, this.measures);
    this.largest = this.measures[0];
  }

  /** At the time of the last update. */
  follow(velocity: Float64s): void {
    if (this.moving) this.update(this.time!, velocity);
  }

  addRates(velocity: Float64s, rates: Float64s): void {
    const { moving } = this;
    moving!.velocity.set(velocity);
    moving!.sampler.evaluate(this.time!, moving!.rates);
    this.laggedRate = this.context.kernels.addSourceRates(moving!.rates, rates);
  }
}
