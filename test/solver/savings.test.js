// What makes a step cheaper must leave its result alone, and must really be used.
import test from 'ava';
import { OUTLET, SLIP, WALL, box, inlet } from '../support/everyday.js';
import { shaken } from '../support/shapes.js';
import { largestDifference, prepare } from '../support/solve.js';

const duct = (more, speed = 1) => ({
  mesh: box([2, 1, 1], [8, 4, 4]),
  fluid: { viscosity: 0.02 },
  boundaries: { xmin: inlet([speed, 0, 0]), xmax: OUTLET, zmax: SLIP, default: WALL },
  monitors: { forces: { floor: { patches: ['ymin'] } } },
  ...more,
});
const turbulent = (model, more) =>
  duct({
    fluid: { viscosity: 1e-5 },
    turbulence: { model },
    boundaries: { ...duct().boundaries, xmin: { ...inlet([1, 0, 0]), intensity: 0.1, lengthScale: 0.1 } },
    ...more,
  });
const SWELLING = duct({ time: { end: 0.6, step: 0.02 } }, 'sin(t)');

/** Counts the first rank's calls of each kernel from now on. */
function countCalls({ simulations: [{ context }] }) {
  const calls = {};
  for (const [name, kernel] of Object.entries(context.kernels)) {
    calls[name] = 0;
    context.kernels[name] = (...values) => (calls[name]++, kernel(...values));
  }
  return calls;
}

test('single precision gives the same residual, with wall functions, slip, thin cells and a rotating zone', async (t) => {
  const input = turbulent('k-epsilon', {
    mesh: { box: { max: [2, 1, 1], cells: [8, 4, 4], grading: [1, 8, 1] } },
    zones: {
      rotor: { where: '(x - 1)^2 + (y - 0.5)^2 < 0.15', rotation: { origin: [1, 0.5, 0], axis: [0, 0, 1], speed: 2 } },
    },
  });
  const run = await (await prepare(input, { ranks: 2 })).start();
  await run.advance(3);
  for (const { context, flow } of run.simulations) {
    const { momentum, projection } = flow;
    const [exact, rough] = [false, true].map((rough) => {
      const residual = context.space.float64(momentum.velocity.length);
      momentum.findResidual({ velocity: momentum.velocity, pressure: projection.pressure, rough }, residual);
      return residual.subarray(0, 4 * context.cells.owned);
    });
    const miss = largestDifference(exact, rough) / Math.max(...exact);
    t.true(miss > 0 && miss < 2e-5, `${miss}`);
  }
});

test('a steady run keeps its matrix, rounds its fluxes, and still reaches any tolerance', async (t) => {
  const run = await (await prepare(duct({ time: { tolerance: 1e-11 } }), { reshape: shaken(0.04) })).start();
  const calls = countCalls(run);
  const { status, steps } = await run.finish();
  t.is(status, 'converged');
  t.true(calls.assembleMomentum < steps / 3, `${calls.assembleMomentum} matrices in ${steps} iterations`);
  t.true(calls.addRoughMomentumFluxes >= 10);
});

test('a smooth flow takes few rounds a step', async (t) => {
  const run = await (await prepare(SWELLING)).start();
  const calls = countCalls(run);
  const { steps } = await run.finish();
  t.log(calls.addCorrection / steps);
  t.true(calls.addCorrection <= 8 * steps, `${calls.addCorrection} rounds in ${steps} steps`);
});

const briskDuct = (more, speed = 1) => ({
  mesh: box([4, 1, 1], [16, 5, 5]),
  fluid: { viscosity: 0.005 },
  boundaries: { xmin: inlet([speed, 0, 0]), xmax: OUTLET, default: WALL },
  ...more,
});

for (const [mode, input, most] of [
  ['steady', briskDuct(), 49],
  ['implicit', briskDuct({ time: { end: 2, step: 0.1 } }, '1 + 0.3*sin(t)'), 180],
]) {
  test(`where advection rules, a laminar ${mode} run needs few corrections`, async (t) => {
    const run = await (await prepare(input)).start();
    const calls = countCalls(run);
    await run.finish();
    t.true(calls.addCorrection <= most, `${calls.addCorrection} corrections`);
  });
}

test('a long first step from rest does not keep the matrix of the fluid at rest', async (t) => {
  const set = ['mesh.box.cells=[8,8,8]', 'time={end: 1, step: 0.5}'];
  const { status, field } = await (await (await prepare('examples/cavity/case.yaml', { set })).start()).finish();
  t.is(status, 'finished');
  // Nothing outruns the lid by much.
  t.true(Math.max(...field('velocity').map(Math.abs)) < 1.1);
});

for (const [name, input] of [
  ['steady', duct()],
  ['turbulent', turbulent('k-omega-sst', { time: { maxIterations: 40 } })],
  ['implicit', duct({ time: { end: 0.4, step: 0.02 } })],
]) {
  test(`on a kept matrix, the ${name} run resumes bit for bit`, async (t) => {
    const { start } = await prepare(input, { ranks: 2, reshape: shaken(0.04) });
    const run = await start();
    await run.advance(8);
    let saved;
    do await run.advance(1);
    while (!(saved = await run.save()).numbers['keptMatrix.age'] && !run.simulations[0].status);
    const [whole, resumed] = [await run.finish(), await (await start(saved)).finish()];
    t.true(saved.step < whole.steps);
    t.deepEqual(resumed.forces, whole.forces);
    t.is(largestDifference(resumed.field('velocity'), whole.field('velocity')), 0);
  });
}

test('an extrapolated run resumes bit for bit at any place between two mixes', async (t) => {
  const { start } = await prepare(turbulent('k-epsilon', { time: { maxIterations: 24 } }), { ranks: 2 });
  const run = await start();
  await run.advance(14);
  const saves = [];
  while (saves.length < 5) saves.push((await run.advance(1), await run.save()));
  t.true(saves.some(({ numbers }) => numbers['lead.factor'][0] > 0));
  const whole = await run.finish();
  for (const saved of saves) {
    const resumed = await (await start(saved)).finish();
    for (const name of ['velocity', 'k']) t.is(largestDifference(resumed.field(name), whole.field(name)), 0);
  }
});

test('a state holds no more of the mixing history than has been filled', async (t) => {
  const run = await (await prepare(duct({ time: { tolerance: 1e-11 } }))).start();
  for (const advance of [4, 3, 10]) {
    await run.advance(advance);
    const { numbers, fields } = await run.save();
    const slots = fields.filter(({ name }) => /^anderson\.step\d\.velocity$/.test(name));
    t.is(slots.length, Math.min(8, numbers['anderson.count.velocity'][0]));
    t.is(slots.length < 8, advance < 10);
  }
});
