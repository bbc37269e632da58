// What a value would be on an endlessly fine mesh. This is Richardson's extrapolation with the error indicator in place
// of h², since a refined mesh has no one size: value = exact + slope × indicator.

export interface Sample {
  indicator: number;
  value: number;
}

export interface Extrapolation {
  extrapolated: number;
  error: number;
  /** The error as it would be with a steady slope. */
  trend: number;
  /** Whether the last three values do follow the indicator. If not, the error is wider. */
  asymptotic: boolean;
}

/** A slope is taken between meshes whose indicators differ by this factor, or else it would be mostly scatter. */
const BASE = 1.6;
/** The factors of safety on the correction, as in Roache's grid convergence index. */
const SAFETY = { asymptotic: 1.25, irregular: 2, twoMeshes: 3 };
/** What counts of the change in the slope. */
const DRIFT = { asymptotic: 0.3, irregular: 0.7 };
/** The last slope over the one before, where the values are asymptotic. */
const STEADY_SLOPE = [0.3, 1.9];
/** The slowest convergence that is reckoned with, as a power of the indicator. */
const LOWEST_ORDER = 0.5;

/** An indicator that has hardly fallen, or is zero, must not blow a slope up. */
function coarseness(coarse: Sample, fine: Sample): number {
  return coarse.indicator > 0 && fine.indicator > 0 ? Math.max(1.2, coarse.indicator / fine.indicator) : BASE;
}

/** The nearest that is coarse enough beside the last, or else the coarsest. */
function baseOf(samples: Sample[]): number {
  const last = samples.at(-1)!;
  return Math.max(
    0,
    samples.findLastIndex((sample) => sample !== last && coarseness(sample, last) >= BASE),
  );
}

/** The p below 1 for which value = exact + c x^p passes through three values, whose last x is 1. */
function slowOrder([far, near]: number[], changes: number): number {
  let [low, high] = [LOWEST_ORDER, 1];
  while (high - low > 1e-3) {
    const order = (low + high) / 2;
    if ((far ** order - near ** order) / (near ** order - 1) > changes) high = order;
    else low = order;
  }
  return high;
}

/** From two samples or more, the finest last. */
export function extrapolate(samples: Sample[]): Extrapolation {
  const last = samples.at(-1)!;
  const middle = Math.max(baseOf(samples), Math.min(1, samples.length - 2));
  const near = coarseness(samples[middle], last);
  const change = last.value - samples[middle].value;
  /** What is still to come, at the last slope and at the one before. */
  const correction = change / (near - 1);
  const trend = SAFETY.asymptotic * Math.abs(correction);
  if (middle === 0) {
    const error = Math.max(SAFETY.twoMeshes * Math.abs(correction), Math.abs(change));
    return { extrapolated: last.value + correction, error, trend, asymptotic: false };
  }

  const first = samples[baseOf(samples.slice(0, middle + 1))];
  const far = near * coarseness(first, samples[middle]);
  const earlierChange = samples[middle].value - first.value;
  const earlier = earlierChange / (far - near);
  const ratio = correction / earlier;
  const asymptotic = (change === 0 && earlierChange === 0) || (ratio > STEADY_SLOPE[0] && ratio < STEADY_SLOPE[1]);
  // A slope that grows means a lower order, as at a sharp corner.
  const slowest = ratio > 1 ? change / (near ** slowOrder([far, near], earlierChange / change) - 1) : correction;
  const safety = ratio > STEADY_SLOPE[0] ? SAFETY.asymptotic : SAFETY.irregular;
  return {
    extrapolated: last.value + (asymptotic ? (correction + slowest) / 2 : correction / 2),
    error:
      safety * Math.abs(slowest) +
      DRIFT[ratio > STEADY_SLOPE[0] ? 'asymptotic' : 'irregular'] * Math.abs(earlier - correction),
    trend,
    asymptotic,
  };
}
