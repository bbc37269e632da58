// One solver for every rank count: agreement, repeatability, restarts, and cost without clocks.
import test from 'ava';
import { shaken } from '../support/shapes.js';
import { largestDifference, prepare, solve } from '../support/solve.js';

const COARSE_CYLINDER = ['examples/cylinder/case.yaml', ['mesh=../../test/fixtures/cylinder-coarse.msh.gz']];

test('1, 2, 3 and 7 ranks agree to the tolerance, and a rank count repeats bit for bit', async (t) => {
  const [file, set] = COARSE_CYLINDER;
  const on = (ranks) => solve(file, { ranks, set: [...set, 'time.tolerance=1e-9'] });
  const serial = await on(1);
  for (const ranks of [2, 3, 7]) {
    const { field, forces } = await on(ranks);
    t.true(largestDifference(field('velocity'), serial.field('velocity')) < 1e-7, `${ranks} ranks`);
    t.true(largestDifference(forces.body.coefficients, serial.forces.body.coefficients) < 1e-6);
    if (ranks === 3) t.is(largestDifference(field('velocity'), (await on(3)).field('velocity')), 0);
  }
});

function busyCase(time, turbulent) {
  return {
    mesh: { box: { cells: [5, 4, 4] } },
    fluid: { density: 1.3, viscosity: 2e-3 },
    turbulence: { model: turbulent ? 'k-epsilon' : 'laminar' },
    species: { a: { diffusivity: 1e-4 }, b: { diffusivity: 1e-4 }, T: { diffusivity: 1e-2 } },
    time,
    sources: { momentum: [0, turbulent ? 'T' : 0.1, 0], b: '-a*b' },
    output: time.end ? { averageFrom: 0 } : {},
    boundaries: {
      xmin: {
        type: 'inlet',
        velocity: ['1 + y*sin(t)', 0.1, 0],
        a: 'y > 0.5 ? 1 : 0',
        b: 0.5,
        T: 't',
        intensity: 0.1,
        lengthScale: 0.1,
      },
      xmax: { type: 'outlet', pressure: 't', a: 0 },
      zmax: { type: 'slip' },
      default: { type: 'wall', T: 1 },
    },
    monitors: { probes: { p: [0.5, 0.5, 0.5] }, forces: { floor: { patches: ['ymin'] } } },
  };
}

const TIMES = [{ mode: 'steady' }, { mode: 'implicit', end: 0.3, step: 0.02 }, { mode: 'explicit', end: 0.03 }];

for (const time of TIMES) {
  for (const turbulent of [false, true]) {
    test(`a ${turbulent ? 'turbulent' : 'laminar'} ${time.mode} run resumes bit for bit, and agrees on other ranks`, async (t) => {
      const options = { ranks: 3, reshape: shaken(0.04) };
      const { start } = await prepare(busyCase(time, turbulent), options);
      const run = await start();
      await run.advance(7);
      const saved = await run.save();
      const whole = await run.finish();
      t.true(['converged', 'finished'].includes(whole.status));
      const report = ({ steps, forces, probes, fluxes, ranges, balances, averages, walls }) => ({
        steps,
        forces,
        probes,
        fluxes,
        ranges,
        balances,
        averages,
        walls,
      });
      for (const state of [saved, await run.save()]) {
        const resumed = await (await start(state)).finish();
        t.deepEqual(report(resumed), report(whole));
        t.is(largestDifference(resumed.field('velocity'), whole.field('velocity')), 0);
      }
      const serial = await solve(busyCase(time, turbulent), { reshape: shaken(0.04) });
      for (const name of ['velocity', 'T'])
        t.true(largestDifference(serial.field(name), whole.field(name)) < 3e-3, name);
    });
  }

  test.serial(`${time.mode} steps allocate nothing that grows with the mesh`, async (t) => {
    const run = await (await prepare(busyCase(time, false), { set: ['mesh.box.cells=[12,12,12]'] })).start();
    await run.advance(2);
    const { space } = run.simulations[0].context;
    const [workspace, outside] = [space.bytes, process.memoryUsage().arrayBuffers];
    let growth = 0;
    for (let step = 0; step < 3; step++) {
      await run.advance(1);
      growth = Math.max(growth, process.memoryUsage().arrayBuffers - outside);
    }
    t.is(space.bytes, workspace);
    t.true(growth < 8 * 10368, `${growth} bytes, where one number a tetrahedron would take ${8 * 10368}`);
  });
}

test('long: iterations hardly grow from 1 to 16 ranks', async (t) => {
  const [one, sixteen] = [await solve(COARSE_CYLINDER[0]), await solve(COARSE_CYLINDER[0], { ranks: 16 })];
  t.true(one.steps <= 40, `${one.steps} iterations`);
  t.true(sixteen.steps <= 1.3 * one.steps, `${sixteen.steps} iterations`);
  t.true(sixteen.pressureIterations.mean <= 1.3 * one.pressureIterations.mean);
});

for (const [time, budget] of [
  ['{mode: steady}', 20],
  ['{mode: implicit, end: 1, step: 0.005}', 15],
  ['{mode: explicit, end: 1}', 6],
]) {
  test(`a step in ${time} sends at most ${budget} messages, and four for each pressure iteration`, async (t) => {
    const [file, set] = COARSE_CYLINDER;
    const run = await (await prepare(file, { ranks: 2, set: [...set, `time=${time}`] })).start();
    await run.advance(5);
    const { traffic } = run.simulations[0].context.comm;
    const before = traffic.messages;
    const { pressureIterations } = await run.advance(1);
    t.true(
      traffic.messages - before <= budget + 4 * pressureIterations,
      `${traffic.messages - before - 4 * pressureIterations}`,
    );
  });
}
