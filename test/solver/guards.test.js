// Mistakes in calling the kernels, the halo or the scratch memory are errors, and never wrong numbers.
import test from 'ava';
import { inProcessCommunicators } from '../../dist/comm/communicator.js';
import { Halo } from '../../dist/comm/halo.js';
import { Workspace } from '../../dist/kernels/workspace.js';
import { ConjugateGradients } from '../../dist/linalg/conjugate-gradients.js';
import { Scratch } from '../../dist/solver/scratch.js';

const [comm] = inProcessCommunicators(1);
const haloOf = (space, owned) =>
  Halo.create(comm, space, { owned, ghostOwners: new Int32Array(), ghostPlaces: new Int32Array() });

test('a kernel takes only arrays of the right kind from its own workspace', (t) => {
  const space = new Workspace();
  const x = space.adopt(Float64Array.of(1, 2, 3, 4));
  space.float64(1e6);
  t.is(space.kernels.dotProduct(4, x, x), 30);
  for (const stranger of [[1, 2, 3, 4], x.slice(), new Workspace().float64(4), space.float32(8), undefined, 64])
    t.throws(() => space.kernels.dotProduct(4, x, stranger), { message: /^y of dotProduct must be a Float64Array/ });
});

test('a halo refuses a record that it cannot pack, and a field that is too short', async (t) => {
  const space = new Workspace();
  const halo = await haloOf(space, 10);
  for (const width of [3, 9]) t.throws(() => halo.update(space.float64(90), width), { message: /halo record/ });
  t.throws(() => halo.update(space.float64(39), 4), { message: /too short/ });
  await t.notThrowsAsync(halo.update(space.float64(80), 8));
});

test('the scratch memory has one borrower at a time', async (t) => {
  const scratch = new Scratch(new Workspace().float64(4));
  const loan = scratch.lend('the first', () => Promise.resolve());
  t.throws(() => scratch.take('the second'), { message: /the second needs .* the first still holds/ });
  await loan;
  t.is(scratch.take('the second').length, 4);
});

test('CG starts afresh after a breakdown, and reports one that lasts', async (t) => {
  const space = new Workspace();
  const multiply = async (x, out) => x.forEach((value, i) => (out[i] = (i + 1) * value));
  const matrix = { halo: await haloOf(space, 4), multiply };
  const solveWith = async (fails) => {
    let calls = 0;
    const precondition = (r, z) => (fails(++calls) ? z.fill(0) : z.set(r));
    const [b, x] = [space.float64(4).fill(12), space.float64(4)];
    const solver = new ConjugateGradients(comm, space, matrix, precondition);
    const { reason } = await solver.solveOrRestart(b, x, { relative: 1e-10 }, true);
    return { reason, x: Array.from(x, (value) => Number(value.toFixed(6))) };
  };
  t.deepEqual(await solveWith((call) => call === 2), { reason: 'converged', x: [12, 6, 4, 3] });
  t.is((await solveWith((call) => call >= 2)).reason, 'breakdown');
});
