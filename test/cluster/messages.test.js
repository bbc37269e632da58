import test from 'ava';
import { allGather, reduce } from '../../dist/comm/collectives.js';
import { inProcessCommunicators } from '../../dist/comm/communicator.js';
import { Halo } from '../../dist/comm/halo.js';
import { Workspace } from '../../dist/kernels/workspace.js';
import { ConjugateGradients } from '../../dist/linalg/conjugate-gradients.js';
import { hold } from '../../dist/linalg/held-rows.js';
import { buildMultigrid } from '../../dist/linalg/multigrid.js';
import { Numbering } from '../../dist/linalg/numbering.js';
import { RowBuilder } from '../../dist/linalg/sparse-rows.js';
import { largestDifference, solve } from '../support/solve.js';

test('in teams, a collective gives every rank the same bits, and most ranks send one message', async (t) => {
  for (const size of [17, 22, 64]) {
    const comms = inProcessCommunicators(size);
    const results = await Promise.all(comms.map((comm) => reduce(comm, [0.1 * (comm.rank + 1)], [comm.rank])));
    for (const result of results) t.deepEqual(result, { sums: results[0].sums, maxima: [size - 1] });
    t.true(Math.abs(results[0].sums[0] - 0.05 * size * (size + 1)) < 1e-12);
    t.true(comms.every(({ rank, traffic }) => traffic.messages <= (rank % 4 ? 1 : 1 + Math.ceil(Math.log2(size)))));
    const gathered = await Promise.all(comms.map((comm) => allGather(comm, [comm.rank])));
    t.deepEqual(
      gathered.at(-1).flatMap((part) => [...part]),
      [...comms.keys()],
    );
  }
});

/** Poisson's equation on a cube of n³ points with zeros around it, in slabs of one layer. */
async function solveOnSlab(comm, n) {
  const [space, layer] = [new Workspace(), n * n];
  const own = Array.from({ length: layer }, (_, i) => comm.rank * layer + i);
  const around = (i) =>
    [1, n, layer].flatMap((stride) => {
      const place = Math.floor(i / stride) % n;
      return [...(place > 0 ? [i - stride] : []), ...(place < n - 1 ? [i + stride] : [])];
    });
  const offsets = Array.from({ length: n + 1 }, (_, rank) => rank * layer);
  const numbering = new Numbering(offsets, comm.rank, own.flatMap(around));
  const builder = new RowBuilder(numbering.count);
  for (const i of own) {
    builder.add(numbering.local(i), 6);
    for (const j of around(i)) builder.add(numbering.local(j), -1);
    builder.endRow();
  }
  const [rows, halo] = [hold(space, builder.finish()), await Halo.create(comm, space, numbering.ownership())];
  const { matrix, precondition } = await buildMultigrid({ comm, halo, rows }, space);
  const [x, b] = [0, 1].map(() => space.float64(halo.count));
  const exact = (i) => 1 + Math.sin(i);
  own.forEach((i, k) => (b[k] = around(i).reduce((sum, j) => sum - exact(j), 6 * exact(i))));
  const before = comm.traffic.messages;
  const { iterations } = await new ConjugateGradients(comm, space, matrix, precondition).solve(
    b,
    x,
    { relative: 1e-8 },
    true,
  );
  const error = largestDifference(own.map(exact), x);
  return { iterations, error, messages: (comm.traffic.messages - before) / iterations };
}

test('with many ranks, a pressure iteration takes two exchanges and two reductions', async (t) => {
  const results = await Promise.all(inProcessCommunicators(22).map((comm) => solveOnSlab(comm, 22)));
  t.true(results.every(({ error }) => error < 1e-6));
  t.true(results[0].iterations <= 20, `${results[0].iterations} iterations`);
  t.is(results[1].messages, 2 * 2 + 2);
});

test('creeping flow, which leans on the coarse levels, converges as fast on 20 ranks as on 1', async (t) => {
  const set = ['mesh.box.cells=[8,8,8]', 'fluid.viscosity=1'];
  const [one, many] = [
    await solve('examples/cavity/case.yaml', { set }),
    await solve('examples/cavity/case.yaml', { set, ranks: 20 }),
  ];
  t.is(many.status, 'converged');
  t.true(many.steps <= one.steps + 2, `${many.steps} against ${one.steps}`);
  t.true(largestDifference(one.field('velocity'), many.field('velocity')) < 1e-3);
});
