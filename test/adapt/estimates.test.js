import test from 'ava';
import { assess } from '../../dist/adapt/assessment.js';
import { extrapolate } from '../../dist/adapt/extrapolation.js';
import { planNext } from '../../dist/adapt/plan.js';
import { near } from '../support/solve.js';

const INDICATORS = [8, 4, 2, 1];
const estimate = (valueAt, indicators = INDICATORS) =>
  extrapolate(indicators.map((indicator, n) => ({ indicator, value: valueAt(indicator, n) })));

test('values that follow the indicator extrapolate exactly', (t) => {
  const { extrapolated, error, asymptotic } = estimate((x) => 5 - 0.1 * x);
  near(t, extrapolated, 5, 1e-12);
  t.true(asymptotic && error > 0.1 && error < 0.15);
});

test('the error holds the answer at lower and higher orders', (t) => {
  for (const order of [0.55, 0.75, 1.5]) {
    const { error } = estimate((x) => 5 + 0.1 * x ** order);
    t.true(error > 0.1 && error < 0.3, `order ${order}: ${error}`);
  }
});

test('values that swing, stall by chance or run away are not called asymptotic', (t) => {
  for (const values of [
    [5.8, 4.6, 5.2, 4.9],
    [5.8, 5.4, 5.1, 5.1],
    [1, 2, 3, 4.1],
  ]) {
    const { error, asymptotic } = estimate((_, n) => values[n]);
    t.false(asymptotic);
    t.true(error >= 0.0999, `${values}: ${error}`);
  }
  t.false(estimate((x) => 5 + x, [2, 1]).asymptotic);
});

test('an indicator that is zero or does not fall gives finite estimates', (t) => {
  t.like(
    estimate(() => 3, [0, 0, 0]),
    { extrapolated: 3, error: 0, asymptotic: true },
  );
  for (const indicators of [
    [1, 1, 1],
    [1, 2, 3],
    [1, 1, 0],
    [1, 0, 0],
  ]) {
    const { extrapolated, error } = estimate((_, n) => 1 + 0.1 / (1 + n * n), indicators);
    t.true(Number.isFinite(extrapolated) && error > 0 && Number.isFinite(error), `${indicators}: ${error}`);
  }
});

test('a small component is judged against its vector, and a temperature against its spread', (t) => {
  const valuesAt = (x) => ({ probes: { a: { velocity: [2 + 0.01 * x, 0.001 * x, 0], T: 300 + 0.1 * x } } });
  const { judged, estimates } = assess({
    levels: INDICATORS.map((x) => ({ indicators: [x, x], values: valuesAt(x) })),
    monitors: [{ kind: 'probes', name: 'a' }],
    reported: valuesAt(1),
    yardstickOf: ([, , key]) => (key === 'T' ? { typical: 1, levelled: true } : { typical: 1 }),
    unseen: 0,
  });
  near(t, judged[0].error, 0.0125 / 2.01, 1e-3);
  near(t, judged[1].error, 0.125 / 3, 1e-3);
  t.is(estimates.probes.a.velocity.error.length, 3);
});

test('no tolerance is claimed on two meshes, or past a doubtful surface', (t) => {
  const limits = { tolerance: 0.01, maxTetrahedra: 10_000 };
  const standing = { levels: 3, error: 0.001, floor: 0, tetrahedra: 1000, dimension: 3 };
  t.is(planNext(standing, limits), 'met');
  t.true(planNext({ ...standing, levels: 2 }, limits) > 1000);
  t.is(planNext({ ...standing, levels: 2, tetrahedra: 9000 }, limits), 'max-tetrahedra');
  t.is(planNext({ ...standing, error: 0.03, floor: 0.02 }, limits), 'surface');
  t.is(planNext({ ...standing, error: 0.5, tetrahedra: 6000 }, limits), 10_000);
});
