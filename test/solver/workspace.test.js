import test from 'ava';
import { Workspace } from '../../dist/kernels/workspace.js';

test('temporary arrays give their memory back, and the next array there starts at zero', async (t) => {
  const space = new Workspace();
  const kept = await space.temporarily(async (pool) => {
    for (const length of [1000, 3000]) pool.float64(length).fill(1);
    const lasting = space.float64(10).fill(2);
    pool.int32(500).fill(3);
    return lasting;
  });
  const { bytes } = space;
  const [joined, last] = [space.float64(4000), space.float64(100)];
  t.is(space.bytes, bytes);
  const beyond = space.float64(1000);
  t.true([joined, last, beyond].every((array) => array.every((value) => value === 0)));
  t.deepEqual([...kept], Array(10).fill(2));
});

test('what is rebuilt takes the place of its last version', async (t) => {
  const [space, stretches] = [new Workspace(), []];
  const rebuild = (length) =>
    space.rebuild(stretches, async () => space.temporarily((pool) => space.adopt(pool.float64(length).fill(length))));
  await rebuild(5000);
  const other = space.float64(9000).fill(-1);
  const { bytes } = space;
  for (const length of [4000, 5000, 100, 5000]) t.true((await rebuild(length)).every((value) => value === length));
  t.is(space.bytes, bytes);
  t.true(other.every((value) => value === -1));
});
