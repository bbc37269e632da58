import test from 'ava';
import { measureTetrahedron } from '../../dist/mesh/mesh.js';
import { shaken } from '../support/shapes.js';
import { near, solve } from '../support/solve.js';

const CUBE = { box: { cells: [6, 6, 6] } };
const diffusing = (diffusivity, ...names) => Object.fromEntries(names.map((name) => [name, { diffusivity }]));

/** Three fractions that enter side by side, and a uniform species. */
function mixing(time, diffusivity) {
  const fractions = { a: 'y > 0.2 ? 1 : 0', b: 'y <= 0.2 && z > 0.15 ? 1 : 0', c: 'y <= 0.2 && z <= 0.15 ? 1 : 0' };
  return {
    mesh: 'test/fixtures/cylinder-coarse.msh.gz',
    fluid: { density: 2, viscosity: 2e-3 },
    species: diffusing(diffusivity, 'a', 'b', 'c', 'uniform'),
    time,
    initial: { a: 0, b: 0, c: 1, uniform: 1 },
    boundaries: {
      inlet: { type: 'inlet', velocity: ['7.2*y*z*(0.41-y)*(0.41-z)/0.41^4', 0, 0], ...fractions, uniform: 1 },
      outlet: { type: 'outlet' },
      default: { type: 'wall' },
    },
  };
}

function integral({ points, tetrahedra, cellOfSide }, values) {
  const areas = new Float64Array(12);
  return [...cellOfSide].reduce(
    (sum, cell, side) => sum + (values[cell] * measureTetrahedron(points, tetrahedra, side >> 2, areas)) / 4,
    0,
  );
}

for (const [time, diffusivity] of [
  [{ mode: 'steady' }, 0],
  [{ mode: 'implicit', end: 4, step: 0.25 }, 1e-3],
  [{ mode: 'explicit', end: 0.3 }, 1e-5],
]) {
  test(`long: around the cylinder in ${time.mode} mode, species are bounded, conserved and keep their sum`, async (t) => {
    const { status, ranges, field, fluxes, balances, topology } = await solve(mixing(time, diffusivity), { ranks: 3 });
    t.is(status, time.mode === 'steady' ? 'converged' : 'finished');
    for (const end of ranges.uniform) near(t, end, 1, 1e-9);
    for (const name of 'abc') t.true(ranges[name][0] > -1e-3 && ranges[name][1] < 1 + 1e-3, `${name}: ${ranges[name]}`);
    t.true(field('a').every((a, i) => Math.abs(a + field('b')[i] + field('c')[i] - 1) < 1e-6));
    near(t, fluxes.inlet.uniform, 2 * fluxes.inlet.volume, 1e-9);
    if (balances)
      near(t, 2 * integral(topology, field('a')) - balances.a.initial, balances.a.inflow - balances.a.outflow, 1e-4);
    else near(t, fluxes.outlet.a, -fluxes.inlet.a, 1e-4);
  });
}

test('heat that is fed through one wall is conducted to the other, across obtuse angles', async (t) => {
  const { probes, fluxes } = await solve(
    {
      mesh: CUBE,
      fluid: { density: 4, viscosity: 1 },
      species: diffusing(0.5, 'T'),
      boundaries: {
        xmin: { type: 'wall', T: { flux: 20 } },
        xmax: { type: 'wall', T: 300 },
        default: { type: 'wall' },
      },
      monitors: { probes: { inside: [0.3, 0.4, 0.5] } },
    },
    { reshape: shaken(0.04), ranks: 2 },
  );
  near(t, probes.inside.T - 300, (20 / (4 * 0.5)) * 0.7, 2e-3);
  near(t, fluxes.xmin.T, -20, 1e-12);
  near(t, fluxes.xmax.T, 20, 1e-3);
});

for (const time of [{ mode: 'steady' }, { mode: 'implicit', end: 3, step: 0.1 }, { mode: 'explicit', end: 3 }]) {
  test(`a first-order reaction in plug flow decays exponentially, in ${time.mode} mode`, async (t) => {
    const { probes } = await solve({
      mesh: { box: { max: [1, 0.1, 0.1], cells: [20, 2, 2] } },
      fluid: { density: 2, viscosity: 1e-3 },
      species: diffusing(0, 'fuel', 'ash'),
      time,
      sources: { fuel: '-4*fuel', ash: '4*fuel' },
      boundaries: {
        xmin: { type: 'inlet', velocity: [1, 0, 0], fuel: 1, ash: 0 },
        xmax: { type: 'outlet' },
        default: { type: 'slip' },
      },
      monitors: { probes: { late: [0.72, 0.04, 0.06] } },
    });
    near(t, probes.late.fuel, Math.exp(-2 * 0.72), 5e-3);
    near(t, probes.late.fuel + probes.late.ash, 1, 1e-3);
  });
}

test('what flows back in through an outlet carries its value', async (t) => {
  const { ranges, fluxes } = await solve({
    mesh: { box: { cells: [4, 2, 2] } },
    fluid: { viscosity: 0.1 },
    species: diffusing(0, 'dye'),
    boundaries: {
      xmin: { type: 'outlet', pressure: 1, dye: 0.25 },
      xmax: { type: 'outlet', dye: 1 },
      default: { type: 'wall' },
    },
  });
  for (const end of ranges.dye) near(t, end, 0.25, 2e-3);
  near(t, fluxes.xmax.dye, 0.25 * fluxes.xmax.volume, 1e-3);
});

test('the heated cube has the Nusselt number of Tric et al., and loses no heat', async (t) => {
  const { status, fluxes } = await solve('examples/heated-cube/case.yaml', { set: ['mesh.box.cells=[14,14,14]'] });
  t.is(status, 'converged');
  near(t, fluxes.xmax.T * Math.sqrt(1e5 * 0.71), 4.337, 0.03);
  near(t, fluxes.xmin.T, -fluxes.xmax.T, 1e-3);
});

test('the limiter leaves a linear profile alone in a fast flow along it', async (t) => {
  const { probes, fluxes } = await solve({
    mesh: { box: { cells: [2, 4, 2] } },
    fluid: { viscosity: 1 },
    species: diffusing(1e-3, 'T'),
    boundaries: {
      xmin: { type: 'periodic', with: 'xmax' },
      zmin: { type: 'periodic', with: 'zmax' },
      ymin: { type: 'wall', T: { flux: 0.04 } },
      ymax: { type: 'wall', T: 300, velocity: [1, 0, 0] },
    },
    monitors: { probes: { middle: [0.3, 0.5, 0.6] } },
  });
  near(t, probes.middle.T - 300, 20, 5e-3);
  near(t, fluxes.xmax.volume, 0.5, 1e-3);
  near(t, fluxes.xmin.T, -(150 + 40 / 6), 5e-3);
});

const heatedBox = (time, wall) => ({
  mesh: CUBE,
  fluid: { viscosity: 1e-3 },
  species: diffusing(1, 'T'),
  time,
  boundaries: { xmin: { type: 'wall', T: wall }, default: { type: 'wall' } },
});

test('a scalar that blows up ends the run, though the flow is calm', async (t) => {
  for (const wall of [1, { flux: 1 }]) {
    const { status, message, ranges } = await solve(heatedBox({ mode: 'explicit', end: 0.2, step: 0.005 }, wall));
    t.is(status, 'diverged');
    t.regex(message, /^The scalar T diverged/);
    t.true(ranges.T[1] < 100);
  }
});

test('a box that is heated and never cooled does not count as steady', async (t) => {
  t.is((await solve(heatedBox({ maxIterations: 300 }, { flux: 1 }))).status, 'not-converged');
});
