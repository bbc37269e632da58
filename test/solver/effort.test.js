// Guards on how much work a run takes, counted without a clock.
import { fileURLToPath } from 'node:url';
import test from 'ava';
import { draw } from '../../scripts/survey/draw.js';
import { OUTLET, SLIP, WALL, box, fixture, inlet } from '../support/everyday.js';
import { moved } from '../support/shapes.js';
import { largestDifference, near, prepare, solve } from '../support/solve.js';

const duct = (model) => ({
  mesh: box([2, 0.05, 0.05], [60, 3, 3]),
  fluid: { viscosity: 1e-6 },
  turbulence: { model },
  boundaries: {
    xmin: { ...inlet([1, 0, 0]), intensity: 0.05, lengthScale: 0.007 },
    xmax: OUTLET,
    ymin: SLIP,
    zmin: SLIP,
    default: WALL,
  },
});

for (const model of ['k-epsilon', 'k-omega-sst']) {
  test(`a turbulent duct develops in few iterations with ${model}`, async (t) => {
    const { status, steps } = await solve(duct(model));
    t.is(status, 'converged');
    t.true(steps <= 64, `${steps} iterations`);
  });
}

test('a k-epsilon duct starts with boundary layers, so that its drag is soon near the final one', async (t) => {
  const input = { ...duct('k-epsilon'), monitors: { forces: { wall: { patches: ['ymax'] } } } };
  const [early, whole] = [await solve({ ...input, time: { maxIterations: 10 } }), await solve(input)];
  near(t, early.forces.wall.total[0], whole.forces.wall.total[0], 0.03);
});

test("k-epsilon's viscosity does not overshoot behind a car, so that its drag is soon near the final one", async (t) => {
  const car = fileURLToPath(new URL('../../examples/ahmed-body/case.yaml', import.meta.url));
  const run = await (await prepare(car, { set: ['turbulence.model=k-epsilon'] })).start();
  const dragAfter = async (steps) => Object.values((await run.advance(steps)).monitors).flat(3)[0];
  const ratio = (await dragAfter(10)) / (await dragAfter(30));
  t.true(Math.abs(ratio - 1) < 0.15, `${ratio} times the drag at iteration 40`);
});

test('SST converges in few iterations where the eddy viscosity falls below that of the fluid', async (t) => {
  const { boundaries, ...rest } = duct('k-omega-sst');
  const { status, steps } = await solve({
    ...rest,
    mesh: box([2, 0.05, 0.05], [30, 8, 1]),
    fluid: { viscosity: 2e-5 },
    boundaries: { ...boundaries, zmax: SLIP },
  });
  t.is(status, 'converged');
  t.true(steps <= 135, `${steps} iterations`);
});

test('an error in the level of the pressure is gone within a few turbulent iterations', async (t) => {
  const { start } = await prepare(duct('k-epsilon'), { ranks: 2 });
  const run = await start();
  await run.advance(2);
  const saved = await run.save();
  const raise = (field) =>
    field.name === 'pressure' ? { ...field, values: field.values.map((p) => p + 0.01) } : field;
  const raised = await start({ ...saved, fields: saved.fields.map(raise) });
  for (const each of [run, raised]) await each.advance(6);
  const [plain, disturbed] = await Promise.all([run, raised].map((each) => each.save()));
  const pressureOf = ({ fields }) => fields.find(({ name }) => name === 'pressure').values;
  const left = largestDifference(pressureOf(plain), pressureOf(disturbed));
  t.true(left < 0.002, `${left} of 0.01 is left`);
});

test('the pressure keeps up in the layers round a foil', async (t) => {
  const names = ['layered-foil', 'laminar', 'test'];
  const { status, steps } = await solve({ mesh: fixture(names.join('-')), ...draw(...names).input });
  t.is(status, 'converged');
  t.true(steps <= 39, `${steps} iterations`);
});

test('a wake in very thin cells converges in few iterations', async (t) => {
  const { status, steps } = await solve({
    mesh: { box: { min: [0, -0.5, 0], max: [1, 0.5, 1], cells: [24, 30, 1], grading: [1, 1e-5, 1] } },
    fluid: { viscosity: 1e-7 },
    turbulence: { model: 'spalart-allmaras' },
    boundaries: {
      xmin: { ...inlet(['1 - 0.3*exp(-(y/0.02)^2)', 0, 0]), intensity: 0.03, lengthScale: 0.01 },
      xmax: OUTLET,
      default: SLIP,
    },
  });
  t.is(status, 'converged');
  t.true(steps <= 125, `${steps} iterations`);
});

test('the pressure solver is no slower where thin layers run into an outlet', async (t) => {
  for (const ranks of [1, 2]) {
    const { start } = await prepare(
      {
        mesh: { box: { min: [0, 0, 0], max: [20, 1, 1], cells: [12, 60, 1], grading: [1, 1e5, 1] } },
        fluid: { viscosity: 1e-3 },
        solver: { pressureTolerance: 1e-8 },
        time: { mode: 'explicit', step: 1e-12, end: 1 },
        boundaries: { xmin: inlet(['1 + 1e9*t', 0, 0]), xmax: OUTLET, default: SLIP },
      },
      { ranks },
    );
    const { pressureIterations } = await (await start()).advance(2);
    t.true(pressureIterations <= 20, `${pressureIterations} iterations`);
  }
});

test('a periodic channel gathers its speed in few iterations', async (t) => {
  const { status, steps } = await solve({
    mesh: box([0.4, 2, 0.4], [2, 14, 2]),
    fluid: { viscosity: 5e-4 },
    turbulence: { model: 'k-omega-sst' },
    sources: { momentum: [1, 0, 0] },
    boundaries: { xmin: { type: 'periodic', with: 'xmax' }, zmin: { type: 'periodic', with: 'zmax' }, default: WALL },
  });
  t.is(status, 'converged');
  t.true(steps <= 150, `${steps} iterations`);
});

test('a sliver does not set the implicit step', async (t) => {
  const stream = {
    mesh: box([1, 1, 1], [4, 4, 4]),
    fluid: { viscosity: 0.01 },
    time: { end: 20 },
    initial: { velocity: [1, 0, 0] },
    boundaries: { xmin: inlet([1, 0, 0]), xmax: OUTLET, default: SLIP },
    monitors: { probes: { p: [0.8, 0.5, 0.5] } },
  };
  const nearlyMerged = moved((point) => (point.every((x) => x === 0.5) ? [0.7475, 0.5, 0.5] : point));
  const [even, uneven] = [await solve(stream), await solve(stream, { reshape: nearlyMerged })];
  t.true(uneven.steps < 2 * even.steps, `${uneven.steps} steps against ${even.steps}`);
  near(t, uneven.probes.p.velocity[0], 1, 1e-6);
});
