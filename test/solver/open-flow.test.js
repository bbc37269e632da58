// Far fields, and large-eddy simulation.
import test from 'ava';
import { fixture } from '../support/everyday.js';
import { shaken } from '../support/shapes.js';
import { largestDifference, near, solve } from '../support/solve.js';

const cube = (cells) => ({ box: { cells: [cells, cells, cells] } });

test('a far field carries a stream at any angle, and its species, from rest', async (t) => {
  const { status, field, ranges } = await solve({
    mesh: cube(3),
    fluid: { viscosity: 1e-3 },
    species: { dye: { diffusivity: 0 } },
    time: { tolerance: 1e-8 },
    initial: { velocity: [0, 0, 0], dye: 0 },
    boundaries: { default: { type: 'farfield', velocity: [1, -0.5, 0], pressure: 3, dye: 2 } },
  });
  t.is(status, 'converged');
  t.true(field('velocity').every((value, k) => Math.abs(value - [1, -0.5, 0][k % 3]) < 1e-5));
  t.true(field('pressure', 'vertex').every((value) => Math.abs(value - 3) < 1e-5));
  near(t, ranges.dye[0], 2, 1e-4);
});

test('a stream that turns does so everywhere at once', async (t) => {
  const { probes } = await solve({
    mesh: cube(3),
    fluid: { density: 2, viscosity: 1e-3 },
    time: { end: 2, step: 0.05 },
    boundaries: { default: { type: 'farfield', velocity: ['cos(t)', 'sin(t)', 0] } },
    monitors: { probes: { middle: [0.5, 0.5, 0.5] } },
  });
  near(t, probes.middle.velocity[0], Math.cos(2), 0.01);
  near(t, probes.middle.velocity[1], Math.sin(2), 0.01);
  near(t, probes.middle.pressure, Math.sin(2) - Math.cos(2), 0.01);
});

test('WALE is silent in pure shear, and has its formula in a rigid rotation', async (t) => {
  const eddyViscosity = async (velocity, pressure) => {
    const { field } = await solve({
      mesh: cube(4),
      fluid: { viscosity: 1e-3 },
      turbulence: { model: 'wale' },
      time: { end: 1e-9, step: 1e-9 },
      exact: { velocity, pressure },
      boundaries: { default: { type: 'exact' } },
    });
    return Math.max(...field('eddyViscosity', 'vertex'));
  };
  t.true((await eddyViscosity(['y', 0, 0], 0)) < 1e-12);
  // S = 0 and Sᵈ:Sᵈ = ⅔ Ω⁴. An inner cell is half a tetrahedron.
  const width = Math.cbrt(1 / 64 / 12);
  near(t, await eddyViscosity(['-2*y', '2*x', 0], '2*(x^2 + y^2)'), (0.325 * width) ** 2 * 2 * (2 / 3) ** 0.25, 1e-4);
});

for (const mode of ['explicit', 'implicit'])
  test(`WALE never gains energy on an unstructured mesh without viscosity, in ${mode} mode`, async (t) => {
    const { status, history } = await solve({
      mesh: fixture('stratified'),
      fluid: { viscosity: 1e-9 },
      turbulence: { model: 'wale' },
      time: { mode, end: 3, ...(mode === 'implicit' && { courant: 2 }) },
      initial: { velocity: ['sin(pi*x)*cos(pi*y)*cos(pi*z)', '-cos(pi*x)*sin(pi*y)*cos(pi*z)', 0] },
      boundaries: { default: { type: mode === 'explicit' ? 'slip' : 'wall' } },
      monitors: { integrals: { energy: 'u^2 + v^2 + w^2' } },
    });
    const energies = history.map(({ monitors }) => Object.values(monitors).flat(2)[0]);
    t.is(status, 'finished');
    t.true(energies.every((energy, n) => n === 0 || energy < 1.0001 * energies[n - 1]));
    t.true(energies.at(-1) > 0.05 * energies[0]);
  });

test("WALE keeps the Taylor-Green vortex's energy on a coarse mesh", async (t) => {
  const { integrals } = await solve({
    mesh: { box: { cells: [10, 10, 10], max: ['pi', 'pi', 'pi'] } },
    fluid: { viscosity: 1 / 1600 },
    turbulence: { model: 'wale' },
    time: { end: 6 },
    initial: { velocity: ['sin(x)*cos(y)*cos(z)', '-cos(x)*sin(y)*cos(z)', 0] },
    boundaries: { default: { type: 'slip' } },
    monitors: { integrals: { energy: '0.5*(u^2 + v^2 + w^2)/pi^3' } },
  });
  // Dairay et al. (2017). Unfiltered fluxes lose 15%.
  near(t, integrals.energy, 0.11358, 0.11);
});

test('the filter of a large-eddy simulation is the same on any number of ranks, and leaves a fluid at rest', async (t) => {
  const les = { mesh: cube(5), fluid: { viscosity: 1e-4 }, turbulence: { model: 'wale' } };
  const stream = {
    ...les,
    time: { mode: 'explicit', end: 0.1, step: 0.002 },
    boundaries: {
      xmin: { type: 'inlet', velocity: ['1 + y', 0, 0] },
      xmax: { type: 'outlet' },
      zmax: { type: 'slip' },
      default: { type: 'wall' },
    },
  };
  const on = (input, ranks) => solve(input, { reshape: shaken(0.04), ranks });
  const [one, four] = [await on(stream, 1), await on(stream, 4)];
  t.true(largestDifference(one.field('velocity'), four.field('velocity')) < 1e-5);
  const resting = {
    ...les,
    sources: { momentum: [0, 0, -9.81] },
    time: { end: 5 },
    boundaries: { default: { type: 'wall' } },
  };
  t.true((await on(resting, 1)).field('velocity').every((value) => Math.abs(value) < 1e-8));
});

test('a model refuses the modes and the walls that it cannot do', async (t) => {
  const input = { mesh: cube(2), fluid: { viscosity: 1e-5 }, boundaries: { default: { type: 'wall' } } };
  for (const [set, message] of [
    [['turbulence.model=wale'], /wale needs the time mode implicit or explicit/],
    [['turbulence.model=k-omega-sst', 'time={mode: explicit, end: 1}'], /needs the time mode steady or implicit/],
    [['turbulence.model=k-epsilon', 'boundaries.default.roughness=1e-3'], /smooth walls only/],
  ])
    await t.throwsAsync(solve(input, { set }), { message });
});
