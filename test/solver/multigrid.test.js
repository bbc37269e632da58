import test from 'ava';
import { Workspace } from '../../dist/kernels/workspace.js';
import { PackedMatrix } from '../../dist/linalg/matrix.js';
import { allGather, reduce } from '../../dist/comm/collectives.js';
import { inProcessCommunicators } from '../../dist/comm/communicator.js';
import { ConjugateGradients } from '../../dist/linalg/conjugate-gradients.js';
import { buildMultigrid } from '../../dist/linalg/multigrid.js';
import { assemblePressureMatrix } from '../../dist/solver/pressure/matrix.js';
import { prepare } from '../support/solve.js';

/** Solves for a right-hand side that is made from a rough known solution, and checks the true residual. */
async function solveOnce(context, openFaces, replicatedSize) {
  const { comm, space, vertices, geometry, kernels } = context;
  const { matrix, precondition } = await buildMultigrid(
    { comm, halo: vertices, rows: assemblePressureMatrix(context, space, openFaces) },
    space,
    replicatedSize,
  );
  const [x, b, product] = [0, 1, 2].map(() => space.float64(vertices.count));
  const positions = geometry.vertexPositions();
  for (let v = 0; v < vertices.owned; v++) x[v] = positions[3 * v] ** 2 + 0.01 * Math.sin(1e3 * positions[3 * v + 1]);
  await matrix.multiply(x, b);
  const result = await new ConjugateGradients(comm, space, matrix, precondition).solve(b, x, { relative: 1e-6 }, true);
  await matrix.multiply(x, product);
  const { sums } = await reduce(comm, [kernels.squaredDistance(vertices.owned, b, product)]);
  return { ...result, reduction: Math.sqrt(sums[0]) / result.rhsNorm };
}

const CASES = [
  ['cylinder', 1],
  ['cylinder', 8],
  ['cylinder', 5, 30],
  ['cavity', 3, 30],
  ['backward-step', 2],
];

for (const [example, ranks, replicatedSize] of CASES) {
  test(`${example} on ${ranks} ranks${replicatedSize ? ', with shared coarse levels' : ''}: 1e-6 in at most 25 iterations`, async (t) => {
    const set = example === 'cavity' ? ['mesh.box.cells=[14,14,14]'] : [];
    const { simulations } = await (await prepare(`examples/${example}/case.yaml`, { ranks, set })).start();
    const [{ reason, iterations, reduction }] = await Promise.all(
      simulations.map(({ context, flow }) => solveOnce(context, flow.projection.open.faces, replicatedSize)),
    );
    t.is(reason, 'converged');
    t.true(reduction <= 1.001e-6);
    t.true(iterations <= 25, `${iterations} iterations`);
    t.log(`${iterations} iterations`);
  });
}

test('a reduction gives every rank the same bits, in a logarithmic number of messages', async (t) => {
  for (const size of [1, 2, 3, 6, 7, 16]) {
    const comms = inProcessCommunicators(size);
    const results = await Promise.all(comms.map((comm) => reduce(comm, [0.1 * (comm.rank + 1)], [-comm.rank])));
    for (const result of results) t.deepEqual(result, results[0]);
    t.true(Math.abs(results[0].sums[0] - 0.05 * size * (size + 1)) < 1e-12);
    t.true(comms.every(({ traffic }) => traffic.messages <= Math.ceil(Math.log2(size))));
    const [gathered] = await Promise.all(comms.map((comm) => allGather(comm, Array(comm.rank).fill(comm.rank))));
    t.deepEqual(
      gathered.map((list) => list.length),
      [...comms.keys()],
    );
  }
});

test('the packed parts of a matrix hold each entry once, in rows of any length', (t) => {
  const space = new Workspace();
  // Row i has i entries, none in row 0, and the columns from 10 on are ghosts.
  const [size, width] = [10, 13];
  const entries = Array.from({ length: size }, (_, i) =>
    Array.from({ length: i }, (_, k) => [(5 * k + i) % width, i + k - 7]),
  );
  const starts = entries.reduce((list, row) => [...list, list.at(-1) + row.length], [0]);
  const rows = {
    starts: space.adopt(Int32Array.from(starts)),
    columns: space.adopt(Int32Array.from(entries.flat(), ([column]) => column)),
    values: space.adopt(Float64Array.from(entries.flat(), ([, value]) => value)),
  };
  const x = space.adopt(Float64Array.from({ length: width }, (_, j) => 2 ** j));
  for (const [part, holds] of Object.entries({
    whole: () => true,
    lower: (i, j) => j < i,
    upper: (i, j) => j > i && j < size,
    ghosts: (i, j) => j >= size,
  })) {
    const out = space.float64(size).fill(1);
    new PackedMatrix(space, rows, part).addProduct(x, out, -2);
    const expected = entries.map((row, i) => row.reduce((sum, [j, value]) => sum - 2 * holds(i, j) * value * x[j], 1));
    t.deepEqual([...out], expected, part);
  }
});
