import test from 'ava';
import fc from 'fast-check';
import { IndexSet, LargeMap } from '../../dist/mesh/large-collections.js';

test('a LargeMap that is spread over several Maps behaves as one', (t) => {
  const steps = fc.array(fc.tuple(fc.constantFrom('set', 'set', 'delete'), fc.nat(15), fc.nat()), { minLength: 40 });
  const agree = (changes) => {
    const [large, plain] = [new LargeMap(3), new Map()];
    for (const [change, key, value] of changes) {
      t.deepEqual([large.has(key), large.get(key), large.size], [plain.has(key), plain.get(key), plain.size]);
      for (const map of [large, plain]) map[change](key, value);
    }
    t.deepEqual([[...large], [...large.values()]], [[...plain], [...plain.values()]]);
  };
  fc.assert(fc.property(steps, agree), { seed: 1, numRuns: 20 });
});

test('an IndexSet holds more than a Set can, each once and in order', (t) => {
  const count = 2 ** 24 + 1;
  const set = new IndexSet(count + 1, [[7, 7, 3]]);
  for (let index = 0; index < count; index++) set.add(index);
  t.deepEqual([...set.values.subarray(0, 7)], [7, 3, 0, 1, 2, 4, 5]);
  t.deepEqual([set.values.length, set.has(count - 1), set.has(count)], [count, true, false]);
});
