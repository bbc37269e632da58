import { allGather, concatenate } from '../../comm/collectives.js';
import {
  type Expression,
  comparableText,
  operandsOf,
  substitute,
  usesTable,
  variablesOf,
} from '../../problem/expression.js';
import { type Interval, enclose } from '../../problem/interval.js';
import type { Context } from '../context.js';
import type { Flow } from '../flow.js';

/** A signal may move by this share of its range in a step. The range is what it has had, or has in so many steps. */
const LARGEST_MOVE = 0.05;
/** It may move by no more a step over this many steps either, so that a long step does not end in the foot of a pulse. */
const WARNING = 4;
const STEPS_AHEAD = 32;
const PIECES_AHEAD = 8;
/** Instants are told apart to this share of the time. */
const RESOLUTION = 1e-11;
/** Moves below this share of a signal's value are its rounding, which would look like jumps. */
const NOISE = 1e-9;
const SAMPLES = 8;

function width([low, high]: Interval): number {
  return high - low || 0;
}

function moveOf(signal: Expression, from: number, to: number): number {
  return width(enclose(signal, [from, to]));
}

/** How far into a span a signal moves by no more than `limit`, and whether it passes that in an instant. */
function reach(
  signal: Expression,
  [from, to]: Interval,
  limit: number,
  instant: number,
): { until: number; jumps: boolean } {
  if (moveOf(signal, from, to) <= limit) return { until: to, jumps: false };
  let [good, bad] = [from, to];
  while (bad - good > instant) {
    const middle = (good + bad) / 2;
    if (moveOf(signal, from, middle) <= limit) good = middle;
    else bad = middle;
  }
  return { until: good, jumps: moveOf(signal, good, bad) > 1e-3 * limit };
}

/** The largest parts of an expression that depend on time alone. */
function partsInTime(expression: Expression): Expression[] {
  const variables = variablesOf(expression);
  if (!Array.isArray(expression) || !variables.has('t')) return [];
  return variables.size === 1 ? [expression] : operandsOf(expression).flatMap(partsInTime);
}

/** The centres of a few of these sides, picked by their global numbers, and so the same on every rank count. */
async function samplePoints({ comm, geometry, subdomain }: Context, sides: Int32Array): Promise<number[][]> {
  const lot = (side: number): number => ((4 * subdomain.tetrahedronIds[side >> 2] + (side & 3)) * Math.SQRT2) % 1;
  const threshold = (4 * SAMPLES) / sides.length;
  const likely = sides.filter((side) => lot(side) < threshold);
  const own = (likely.length < SAMPLES ? sides.slice() : likely).sort((a, b) => lot(a) - lot(b)).subarray(0, SAMPLES);
  const all = concatenate(
    await allGather(
      comm,
      [...own].flatMap((side) => [lot(side), ...geometry.pointsOnSides([side])]),
    ),
  );
  const records = Array.from({ length: all.length / 4 }, (_, n) => [...all.subarray(4 * n, 4 * n + 4)]);
  return records
    .sort(([a], [b]) => a - b)
    .slice(0, SAMPLES)
    .map(([, ...point]) => point);
}

/** What a step may be, for the boundary values and sources to be followed. */
export interface Allowance {
  step: number;
  /** Whether one of them jumps, or begins to move, at the end of that step. */
  event: boolean;
}

/** Looks ahead at the case's expressions that depend on time. Every rank knows them all. */
export class Forcing {
  /** The lowest and the highest value of each signal so far; for one with a table, over the whole run. */
  private readonly ranges: Float64Array;
  /** Per signal. Measured rows are noisy and rounded, so their small wiggles and flat pieces are no events. */
  private readonly tabulated: boolean[];

  constructor(
    { state, problem: { time } }: Context,
    private readonly signals: Expression[],
  ) {
    this.ranges = state.list('forcing.ranges', 2 * signals.length);
    this.tabulated = signals.map(usesTable);
    signals.forEach((signal, n) => {
      const whole = enclose(signal, [0, this.tabulated[n] && 'end' in time ? time.end : 0]);
      this.ranges.set(Number.isFinite(width(whole)) ? whole : enclose(signal, [0, 0]), 2 * n);
    });
  }

  /** The signals are each expression's parts in time alone, and its values at some of the places where it applies. */
  static async findSignals({ context, boundaries }: Flow): Promise<Expression[]> {
    const { problem, geometry, cells } = context;
    const uses = [
      ...boundaries.all.map(({ condition: { velocity = [], flowRate, pressure, scalars }, sides, owned }) => ({
        expressions: [
          ...velocity,
          flowRate,
          pressure,
          ...scalars.flatMap(({ value, flux, transfer }) => [value ?? flux, transfer]),
        ],
        sides: () => sides.subarray(0, owned),
      })),
      {
        expressions: [...problem.sources.momentum, ...problem.sources.scalars],
        sides: () => new Int32Array(cells.owned).map((_, cell) => geometry.sidesOfCell[2 * cell]),
      },
    ];
    const signals: Expression[] = [];
    for (const { expressions, sides } of uses) {
      const unsteady = expressions.map((given) => given ?? 0).filter((given) => variablesOf(given).has('t'));
      if (unsteady.length === 0) continue;
      const places = (await samplePoints(context, sides())).map(
        (point) => new Map(point.map((value, axis) => ['xyz'[axis], value])),
      );
      for (const expression of unsteady)
        signals.push(...[expression, ...places.map((place) => substitute(expression, place))].flatMap(partsInTime));
    }
    return [...new Map(signals.map((signal) => [comparableText(signal), signal])).values()];
  }

  /** At most `wanted`, from this time on. */
  allow(time: number, wanted: number): Allowance {
    const instant = RESOLUTION * (time + wanted);
    // What happens at the very start is behind us.
    const start = time + 16 * instant;
    let allowance = { step: wanted, event: false };
    this.signals.forEach((signal, n) => {
      const range = this.ranges.subarray(2 * n, 2 * n + 2);
      const present = enclose(signal, [start, start]);
      range.set([Math.min(range[0], present[0]), Math.max(range[1], present[1])]);
      const { step } = allowance;
      const noise = NOISE * Math.abs(present[0]) || 0;
      const resting =
        !this.tabulated[n] &&
        moveOf(signal, start, start + 1e-3 * wanted) === 0 &&
        moveOf(signal, start, time + step) > noise;
      const calm = Math.max(noise, LARGEST_MOVE * (range[1] - range[0]));
      if (!resting && moveOf(signal, start, time + WARNING * step) <= calm) return;

      const limit = Math.max(noise, resting ? 0 : LARGEST_MOVE * this.rangeAhead(signal, range, start, wanted));
      const near = reach(signal, [start, time + step], limit, instant);
      near.jumps ||= resting;
      const far = near.jumps ? near : reach(signal, [start, time + WARNING * step], WARNING * limit, instant);
      const allowed = Math.min(near.until - time, far.jumps ? Infinity : (far.until - time) / WARNING);
      // An expression without bounds, such as 1/t at 0, cannot be followed, and must not halt the run.
      if (allowed < (1 - 1e-9) * step && allowed > 1e-9 * wanted) allowance = { step: allowed, event: near.jumps };
    });
    return allowance;
  }

  private rangeAhead(signal: Expression, [low, high]: Float64Array, start: number, step: number): number {
    const piece = (STEPS_AHEAD * step) / PIECES_AHEAD;
    // Bounds on terms that cancel grow with the span, so the whole counts too. Its pieces may be finite where it is not.
    const pieces = Array.from({ length: PIECES_AHEAD }, (_, k) => [k, k + 1]);
    for (const [from, to] of [...pieces, [0, PIECES_AHEAD]]) {
      const ahead = enclose(signal, [start + from * piece, start + to * piece]);
      if (Number.isFinite(width(ahead))) [low, high] = [Math.min(low, ahead[0]), Math.max(high, ahead[1])];
    }
    return high - low;
  }
}
