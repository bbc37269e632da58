// The estimates of an adaptive run, and how they stand against its tolerance.
import type { MonitorSpec } from '../problem/problem.js';
import type { Adaptation, Estimated, Measured } from '../results/adaptation.js';
import { type Extrapolation, extrapolate } from './extrapolation.js';
import type { LevelRecord } from './progress.js';
import { type Path, type Value, componentsOf, mapValues, sizeOf, valueAt } from './values.js';
import type { Yardstick } from './yardsticks.js';

/** Parts and multiples of a force or moment get estimates, but the tolerance applies to the whole. */
const DERIVED = ['pressure', 'viscous', 'coefficients', 'momentCoefficients'];
/** Of a typical value: one below the first share is zero, and one below the second may be. */
const NEAR_ZERO = [1e-3, 0.05];
/** A value on a high level is judged against so many times its field's spread, and at least this share of itself. */
const LEVELLED = { spreads: 3, least: 1e-3 };

export interface Evidence {
  /** Two at least, all of the same case. */
  levels: LevelRecord[];
  monitors: MonitorSpec[];
  /** As the summary has them. In a limit cycle they differ from the last level's. */
  reported: Measured;
  yardstickOf(path: Path): Yardstick;
  /** Relative errors that no refinement shows: of the iteration, and of the rebuilt surface. */
  unseen: number;
}

export interface Assessment {
  estimates: Estimated<Measured>;
  judged: Adaptation['judged'];
  error: number;
  /** For each monitor, and last for the fluxes: its largest relative error, as it would be with a steady slope. */
  trends: number[];
}

function scaleFor(size: number, parts: Extrapolation[], { typical, levelled }: Yardstick): number {
  const mayBeZero = parts.every(({ extrapolated, error }) => Math.abs(extrapolated) <= 2 * error);
  if (size < NEAR_ZERO[Number(mayBeZero)] * typical) return typical;
  return levelled ? Math.min(size, Math.max(LEVELLED.spreads * typical, LEVELLED.least * size)) : size;
}

export function assess({ levels, monitors, reported, yardstickOf, unseen }: Evidence): Assessment {
  const judged: Assessment['judged'] = [];
  const trends = Array<number>(monitors.length + 1).fill(0);
  const last = levels.at(-1)!;
  const estimates = mapValues(reported, (value, path) => {
    const [kind, name, key] = path;
    const site = monitors.findIndex((spec) => spec.kind === kind && spec.name === name);
    const parts = componentsOf(value).map((own, k) => {
      const at = (values: unknown): number => componentsOf(valueAt(values, path))[k] ?? 0;
      const part = extrapolate(
        levels.map((level) => ({ indicator: level.indicators.at(site)!, value: at(level.values) })),
      );
      return { ...part, error: part.error + at(last.bands) + Math.abs(own - at(last.values)) };
    });
    const scale = scaleFor(sizeOf(value), parts, yardstickOf(path));
    componentsOf(value).forEach((own, k) => (parts[k].error += unseen * Math.min(scale, Math.abs(own))));
    const worst = parts.reduce((a, b) => (b.error > a.error ? b : a));
    const whole = site >= 0 && !(kind === 'forces' && DERIVED.includes(key));
    if (whole || (kind === 'fluxes' && monitors.length === 0 && worst.error > 0)) {
      const unit = scale || worst.error || 1;
      judged.push({ path, scale, error: worst.error / unit, asymptotic: worst.asymptotic });
      const place = whole ? site : monitors.length;
      trends[place] = Math.max(
        trends[place],
        unseen + Math.max(...parts.map(({ trend }) => trend)) / unit,
        worst.error / unit / 2,
      );
    }
    const shaped = (numbers: number[]): Value => (Array.isArray(value) ? numbers : numbers[0]);
    return {
      extrapolated: shaped(parts.map((part) => part.extrapolated)),
      error: shaped(parts.map((part) => part.error)),
    };
  }) as Assessment['estimates'];
  return { estimates, judged, trends, error: Math.max(0, ...judged.map(({ error }) => error)) };
}

export function widen({ estimates, judged, error, trends }: Assessment, factor: number): Assessment {
  const wider = (value: Value, path: Path): Value =>
    path.at(-1) !== 'error' ? value : Array.isArray(value) ? value.map((part) => factor * part) : factor * value;
  return {
    estimates: mapValues(estimates, wider) as Assessment['estimates'],
    judged: judged.map((value) => ({ ...value, error: factor * value.error })),
    error: factor * error,
    trends,
  };
}
