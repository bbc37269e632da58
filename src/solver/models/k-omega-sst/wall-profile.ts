import { HEIGHTS, type WallProfile } from '../walls/profile.js';
import { SST } from './constants.js';

const { betaStar, a1, inner } = SST;
const ITERATIONS = 120;

/** Solves (D y′)′ + source − sink × y = 0 between the values at both ends, in place. */
function solveLine(
  values: number[],
  diffusivity: (n: number) => number,
  source: (n: number) => number,
  sink: (n: number) => number,
): void {
  const y = HEIGHTS;
  const ties = y.slice(1).map((upper, n) => Math.sqrt(diffusivity(n) * diffusivity(n + 1)) / (upper - y[n]));
  const [factors, offsets] = [[0], [values[0]]];
  for (let n = 1; n < y.length - 1; n++) {
    const width = (y[n + 1] - y[n - 1]) / 2;
    const pivot = ties[n - 1] * (1 - factors[n - 1]) + ties[n] + width * sink(n);
    factors[n] = ties[n] / pivot;
    offsets[n] = (width * source(n) + ties[n - 1] * offsets[n - 1]) / pivot;
  }
  for (let n = y.length - 2; n > 0; n--) values[n] = offsets[n] + factors[n] * values[n + 1];
}

/** The model's inner equations under a constant stress, from ω⁺ = 6/(β y⁺²) at the wall to the log layer. */
export function sstWallProfile(): WallProfile {
  const kappa = Math.sqrt(((inner.beta / betaStar - inner.gamma) * Math.sqrt(betaStar)) / inner.sigmaOmega);
  const k = HEIGHTS.map((y) => 1 / Math.sqrt(betaStar) / (1 + (12 / y) ** 3.23));
  const omega = HEIGHTS.map((y) => 6 / (inner.beta * y * y) + 1 / (Math.sqrt(betaStar) * kappa * y));
  const eddy = k.map((value, n) => value / omega[n]);
  const strain = (n: number): number => 1 / (1 + eddy[n]);
  for (let iteration = 0; iteration < ITERATIONS; iteration++) {
    const production = (n: number): number => eddy[n] * strain(n) ** 2;
    solveLine(
      omega,
      (n) => 1 + inner.sigmaOmega * eddy[n],
      (n) => inner.gamma * strain(n) ** 2 + inner.beta * omega[n] ** 2,
      (n) => 2 * inner.beta * omega[n],
    );
    solveLine(
      k,
      (n) => 1 + inner.sigmaK * eddy[n],
      (n) => 2 * production(n),
      (n) => betaStar * omega[n] + production(n) / k[n],
    );
    eddy.forEach((_, n) => (eddy[n] = (a1 * k[n]) / Math.max(a1 * omega[n], strain(n))));
  }
  return { eddyViscosity: eddy, values: omega };
}
