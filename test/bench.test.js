import test from 'ava';
import { timeToAccuracy } from '../bench/accuracy.js';
import { settling } from '../bench/side-by-side.js';

test('a drag has settled from the step after it last left the band', (t) => {
  t.deepEqual(settling([3, 2.001, 1.98, 2.009, 1.995, 2]), { value: 2, steps: 4 });
  t.is(settling([2, 2, 2]).steps, 1);
  t.is(settling(Array.from({ length: 40 }, (_, n) => 2 + 0.1 * (-1) ** n)).steps, 40);
});

test('a coarse mesh whose errors cancel does not count as accurate', (t) => {
  const ladder = [0.001, -0.04, 0.015, 0.005].map((error, n) => ({ error, median: 2 ** n }));
  t.is(timeToAccuracy([ladder], 0.05), 1);
  t.is(timeToAccuracy([ladder], 0.02), 4);
  t.is(timeToAccuracy([ladder, [{ error: 0.01, median: 3 }]], 0.02), 3);
  t.is(timeToAccuracy([ladder], 0.002), undefined);
});
