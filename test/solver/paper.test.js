// The quick forms of the paper's tests. Expected errors are from its tables.
import test from 'ava';
import { PAPER_ERRORS } from '../../scripts/paper/tables.js';
import { solve } from '../support/solve.js';

const cube = (cells) => `mesh.box.cells=[${cells},${cells},${cells}]`;
const TEST_1 = 'examples/paper-1-laminar/case.yaml';

test('test 1: lader is second order, with errors below those of the paper', async (t) => {
  const errors = [];
  for (const cells of [4, 8]) errors.push((await solve(TEST_1, { set: [cube(cells)] })).errors);
  for (const field of ['pressure', 'velocity']) {
    errors.forEach((error, level) => t.true(error[field] <= PAPER_ERRORS.laminar.lader[field][level], field));
    t.true(Math.log2(errors[0][field] / errors[1][field]) >= 1.9, field);
  }
});

for (const [scheme, row] of [['first-order'], ['cvc-orthogonal'], ['cvc-galerkin'], ['lader-eno', 'lader']]) {
  test(`test 1: ${scheme} is within 20% of the paper on the first mesh`, async (t) => {
    const { errors } = await solve(TEST_1, { set: [`scheme=${scheme}`], ranks: 2 });
    for (const field of ['pressure', 'velocity']) {
      const ratio = errors[field] / PAPER_ERRORS.laminar[row ?? scheme][field][0];
      t.true(Math.abs(ratio - 1) < 0.2, `${field}: ${ratio}`);
    }
  });
}

test('test 2: every error is within 1.35 times that of the paper', async (t) => {
  const { errors, floored } = await solve('examples/paper-2-turbulent/case.yaml');
  for (const [field, [published]] of Object.entries(PAPER_ERRORS.turbulent.lader))
    t.true(errors[field] <= 1.35 * published, field);
  t.deepEqual(floored, { k: 0, epsilon: 0 });
});

test('long: test 3: the sphere is carried round with less error than in the paper, and stays positive', async (t) => {
  const { errors, ranges } = await solve('examples/paper-3-sphere/case.yaml');
  for (const [field, [published]] of Object.entries(PAPER_ERRORS.sphereThin.lader))
    t.true(errors[field] <= published, field);
  t.true(ranges.tracer[0] > -1e-4);
});
