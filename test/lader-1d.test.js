// docs/lader-1d.md discusses these results.
import test from 'ava';
import { constantStep, largestAmplification, variableStep } from './support/lader-1d.js';

const [SPEED, REACTION] = [1, -0.8];
const ROUND_OFF = 1e-12;

function assertOrder(t, errorOn, expected) {
  const [coarse, fine] = [160, 320].map(errorOn);
  const order = Math.log2(coarse / fine);
  t.log(`errors ${coarse.toExponential(2)} and ${fine.toExponential(2)}, order ${order.toFixed(2)}`);
  t.true(Math.abs(order - expected) < 0.1, `order ${order}`);
}

/** The largest error in a periodic sine wave at t = 1, at a Courant number of 0.1. */
function waveError(cells, step) {
  const [diffusivity, k, dx, steps] = [0.002, 2 * Math.PI, 1 / cells, 10 * cells];
  const exact = (j, time) => Math.exp((REACTION - diffusivity * k ** 2) * time) * Math.sin(k * (j * dx - SPEED * time));
  const numbers = { c: SPEED / steps / dx, d: diffusivity / steps / dx ** 2, r: REACTION / steps };
  let q = Float64Array.from({ length: cells }, (_, j) => exact(j, 0));
  for (let n = 0; n < steps; n++) q = q.map((_, j, old) => step((i) => old[(j + i + cells) % cells], numbers));
  return Math.max(...q.map((value, j) => Math.abs(value - exact(j, 1))));
}

/** The error of one step over Δt, with Δt = Δx, where α varies in x and t. */
function truncationError(cells, asPrinted) {
  // q = u exp(β t) is exact when α ∂x u = ∫ (∂t u + λ ∂x u) dx.
  const u = (x, time) => x + 0.5 * Math.sin(x) * Math.exp(-time);
  const ripple = (x, time) => 0.5 * Math.cos(x) * Math.exp(-time);
  const diffusivity = (x, time) => (ripple(x, time) + SPEED * u(x, time) + 1) / (1 + ripple(x, time));
  const exact = (x, time) => u(x, time) * Math.exp(REACTION * time);
  const h = 1 / cells;
  const errors = [0.5, 1, 1.5, 2].map((x) => {
    const [d, halfway] = [0, h / 2].map((time) => (i) => diffusivity(x + i * h, time) / h);
    const next = variableStep((i) => exact(x + i * h, 0), { c: SPEED, r: REACTION * h, d, halfway, asPrinted });
    return Math.abs(next - exact(x, h)) / h;
  });
  return Math.max(...errors);
}

test('with constant diffusion, the scheme converges at second order', (t) => {
  assertOrder(t, (cells) => waveError(cells, constantStep), 2);
});

test('with varying diffusion, the scheme built from the printed fluxes is second order', (t) => {
  assertOrder(t, (cells) => truncationError(cells, false), 2);
});

test('the assembled formula, with its misprinted index, is first order', (t) => {
  assertOrder(t, (cells) => truncationError(cells, true), 1);
});

test('the general formula reduces to the constant one only once that index is corrected', (t) => {
  const numbers = { c: 0.3, d: 0.2, r: -0.5 };
  const general = { ...numbers, d: () => numbers.d, halfway: () => numbers.d };
  const gap = (asPrinted) =>
    Math.max(
      ...[-2, -1, 0, 1, 2].map((offset) => {
        const pulse = (i) => Number(i === offset);
        return Math.abs(variableStep(pulse, { ...general, asPrinted }) - constantStep(pulse, numbers));
      }),
    );
  t.true(gap(false) < ROUND_OFF);
  t.true(Math.abs(gap(true) - Math.abs(numbers.d * numbers.r)) < ROUND_OFF);
});

test('no wave grows for c ≤ 0.3, d ≤ 0.2 and −0.5 ≤ r ≤ 0', (t) => {
  // The small shares are there because the scheme is only just stable near the box's faces at zero.
  const shares = [1e-4, 1e-3, 1e-2, ...Array.from({ length: 21 }, (_, n) => n / 20)];
  let largest = 0;
  for (const c of shares)
    for (const d of shares)
      for (const r of shares)
        largest = Math.max(largest, largestAmplification({ c: 0.3 * c, d: 0.2 * d, r: -0.5 * r }));
  t.true(Math.abs(largest - 1) < ROUND_OFF, `|A| reaches ${largest}`);
});

test('each number alone becomes unstable where theory says', (t) => {
  // A(π) = 1 − 4c − 2c² for advection, A(π) = 1 − 4d + 8d² for diffusion, and A = 1 + r + r²/2 for reaction.
  for (const [name, limit] of Object.entries({ c: Math.SQRT2 - 1, d: 0.5, r: -2 })) {
    const at = (share) => largestAmplification({ c: 0, d: 0, r: 0, [name]: share * limit });
    t.true(at(0.999) < 1 + ROUND_OFF, name);
    t.true(at(1.001) > 1.001, name);
  }
});

test('just beyond the box, the shortest wave grows', (t) => {
  // At d = 0.2 and r = 0, A(π) = 0.52 − 4c − 2c², which passes −1 at c = √1.76 − 1 = 0.3266.
  t.true(largestAmplification({ c: 0.326, d: 0.2, r: 0 }) < 1 + ROUND_OFF);
  t.true(largestAmplification({ c: 0.327, d: 0.2, r: 0 }) > 1.001);
});
