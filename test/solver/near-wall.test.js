// SST and Spalart-Allmaras, and the walls that they share.
import test from 'ava';
import { largestDifference, near, prepare, solve } from '../support/solve.js';

const MODELS = ['k-omega-sst', 'spalart-allmaras'];
const RE_TAU = 2003;
/** Hoyas and Jiménez (2006). */
const BULK = 21.75;

/** A channel of half width 1 and friction velocity 1, whose first nodes lie at this y⁺. */
function channel(model, yPlus, wall = {}, more = {}) {
  const first = (3 * yPlus) / RE_TAU;
  const layers = Math.round(Math.log(1 + 0.25 / first) / Math.log(1.25));
  return {
    mesh: { box: { max: [8, 2, 8], cells: [2, 2 * layers, 2], grading: [1, 1.25 ** (layers - 1), 1] } },
    fluid: { viscosity: 1 / RE_TAU },
    turbulence: { model },
    sources: { momentum: [1, 0, 0] },
    boundaries: {
      xmin: { type: 'periodic', with: 'xmax' },
      zmin: { type: 'periodic', with: 'zmax' },
      default: { type: 'wall', ...wall },
    },
    monitors: { forces: { plates: { patches: ['ymin', 'ymax'] } }, probes: { logLayer: [1, 0.2, 1] } },
    ...more,
  };
}
const bulkOf = ({ fluxes }) => fluxes.xmax.volume / 16;

for (const model of MODELS) {
  test(`${model} gives the channel's bulk velocity at any wall spacing`, async (t) => {
    for (const yPlus of [0.5, 5, 15, 100]) {
      const result = await solve(channel(model, yPlus));
      t.is(result.status, 'converged');
      near(t, result.walls.ymin.yPlus.mean, yPlus, 0.2);
      near(t, bulkOf(result), BULK, 0.03);
      // Each cell subtracts its momentum times its net outflow, which on two cells a side gains 0.53% at most.
      near(t, result.forces.plates.total[0], 128, 0.006);
    }
  });

  test(`${model} loses to roughness what Nikuradse measured, on a fine mesh and a coarse one`, async (t) => {
    // Fully rough: u⁺ = ln(y/k_s)/κ + 8.5, where a smooth wall has ln(y⁺)/κ + 5.2.
    const loss = Math.log(200) / 0.41 + 5.2 - 8.5;
    for (const yPlus of [5, 100])
      near(t, bulkOf(await solve(channel(model, yPlus, { roughness: 200 / RE_TAU }))), BULK - loss, 0.08);
  });

  test(`${model} gives Kader's temperature in air and in water, at any wall spacing`, async (t) => {
    const prandtl = { air: 0.71, water: 6 };
    const species = Object.fromEntries(
      Object.entries(prandtl).map(([name, number]) => [name, { diffusivity: 1 / RE_TAU / number, schmidt: 0.85 }]),
    );
    const sources = { momentum: [1, 0, 0], air: 1, water: 1 };
    for (const yPlus of [1, 50]) {
      const { probes } = await solve(channel(model, yPlus, { air: 0, water: 0 }, { species, sources }));
      for (const [name, number] of Object.entries(prandtl)) {
        const offset = (3.85 * Math.cbrt(number) - 1.3) ** 2 + 2.12 * Math.log(number);
        near(t, probes.logLayer[name], 2.12 * Math.log(0.2 * RE_TAU) + offset, 0.1);
      }
    }
  });

  test(`${model} is of second order on a manufactured solution`, async (t) => {
    const errors = [];
    for (const cells of [4, 8]) {
      const result = await solve({
        mesh: { box: { cells: [cells, cells, cells] } },
        fluid: { viscosity: 0.01 },
        turbulence: { model },
        exact: {
          velocity: ['1 + y + 0.3*sin(2*z)', '0.5 + 0.2*cos(2*x)', '0.3 + 0.2*sin(x + y)'],
          pressure: 'cos(x + y - z)',
          k: '0.1 + 0.03*sin(2*x + y)',
          omega: '4 + cos(x + 2*z)',
          nuTilde: '0.08 + 0.03*sin(x + 2*y - z)',
          wallDistance: '0.5 + 0.5*y',
        },
        sources: 'manufactured',
        boundaries: { default: { type: 'exact' } },
        time: { tolerance: 1e-7 },
      });
      t.is(result.status, 'converged');
      errors.push(result.errors);
    }
    const names = Object.keys(errors[0]).filter((name) => name !== 'pressure');
    t.is(names.length, model === 'k-omega-sst' ? 3 : 2);
    for (const name of names) {
      const order = Math.log2(errors[0][name] / errors[1][name]);
      t.true(order > 1.75, `${name} has the order ${order}`);
    }
  });

  for (const time of [{}, { end: 1, step: 0.05 }])
    test(`${model} resumes to the same bits, ${time.end ? 'in time' : 'steady'}`, async (t) => {
      const { start } = await prepare(channel(model, 20, { roughness: 0.01 }, { time }), { ranks: 3 });
      const whole = await start();
      await whole.advance(9);
      const resumed = await start(await whole.save());
      for (const run of [whole, resumed]) await run.advance(10);
      t.deepEqual(await resumed.save(), await whole.save());
    });

  test(`long: ${model} agrees between 1 and 3 ranks`, async (t) => {
    const input = channel(model, 20, { roughness: 0.01 }, { time: { tolerance: 1e-8 } });
    const [one, three] = await Promise.all([1, 3].map((ranks) => solve(input, { ranks })));
    t.true(largestDifference(one.field('velocity'), three.field('velocity')) < 1e-4);
  });
}

for (const ranks of [1, 5])
  test(`the wall distance reaches round corners and across a period, on ${ranks} ranks`, async (t) => {
    // Only the floor's first quarter is a wall, so from x = 2.5 on its periodic image is the nearer.
    const reshape = (mesh) => {
      const floor = mesh.groups.find(({ name }) => name === 'ymin');
      const faces = Array.from({ length: floor.triangles.length / 3 }, (_, n) => [
        ...floor.triangles.subarray(3 * n, 3 * n + 3),
      ]);
      const onStrip = (face) => face.every((point) => mesh.points[3 * point] < 1.001);
      floor.triangles = Int32Array.from(faces.filter((face) => !onStrip(face)).flat());
      mesh.groups.push({ name: 'strip', triangles: Int32Array.from(faces.filter(onStrip).flat()) });
      return mesh;
    };
    const input = {
      mesh: { box: { max: [4, 2, 1], cells: [12, 6, 3] } },
      fluid: { viscosity: 1e-5 },
      turbulence: { model: 'spalart-allmaras' },
      boundaries: { xmin: { type: 'periodic', with: 'xmax' }, strip: { type: 'wall' }, default: { type: 'slip' } },
    };
    let checked = 0;
    for (const { context, flow } of (await (await prepare(input, { ranks, reshape })).start()).simulations) {
      const centres = context.geometry.cellCentres();
      const misses = Array.from({ length: context.cells.owned }, (_, cell) => {
        const [x, y] = centres.subarray(3 * cell);
        const exact = Math.hypot(Math.max(0, Math.min(x - 1, 4 - x)), y);
        return exact === 0 ? 0 : Math.abs(flow.turbulence.wallDistances[cell] - exact);
      });
      t.true(Math.max(...misses) < 1e-12);
      checked += misses.length;
    }
    t.true(checked > 2500);
  });

test('an inflow has the eddy viscosity that its ratio asks for, with every model', async (t) => {
  for (const model of [...MODELS, 'k-epsilon']) {
    const { field } = await solve({
      mesh: { box: { max: [1e-4, 1, 1], cells: [2, 2, 2] } },
      fluid: { density: 2, viscosity: 1e-5 },
      turbulence: { model },
      boundaries: {
        xmin: { type: 'inlet', velocity: [10, 0, 0], intensity: 0.001, viscosityRatio: 5 },
        xmax: { type: 'outlet' },
        default: { type: 'slip' },
      },
    });
    for (const value of field('eddyViscosity', 'vertex')) near(t, value, 5e-5, 0.01);
  }
});

for (const [model, rate] of [
  ['k-omega-sst', { omega: 1 }],
  ['k-epsilon', { epsilon: 0.09 * 0.01 }],
])
  test(`with ${model}, a stable layering takes ν_t N²/Sc from k, and an unstable one gives it`, async (t) => {
    for (const square of [0.2, -0.2]) {
      const { probes } = await solve({
        mesh: { box: { cells: [3, 3, 3] } },
        fluid: { viscosity: 1e-6 },
        turbulence: { model },
        species: { T: { diffusivity: 0, schmidt: 0.8 } },
        time: { end: 0.02, step: 0.005 },
        initial: { k: 0.01, T: 'z', ...rate },
        sources: { momentum: [0, 0, `${square}*(T - z)`] },
        boundaries: { default: { type: 'slip', T: 'z' } },
        monitors: { probes: { middle: [0.5, 0.5, 0.5] } },
      });
      near(t, (probes.middle.k - 0.01) / 0.02, -0.09 * 0.01 - (0.01 * square) / 0.8, 0.03);
    }
  });

test("the friction at an orifice's sharp edge is that of a boundary layer", async (t) => {
  const { field } = await solve({
    mesh: 'test/fixtures/everyday/orifice-turbulent-test.msh.gz',
    fluid: { viscosity: 1e-5 },
    turbulence: { model: 'k-omega-sst' },
    time: { maxIterations: 80 },
    boundaries: {
      inlet: { type: 'inlet', velocity: [1, 0, 0], intensity: 0.05, lengthScale: 0.07 },
      outlet: { type: 'outlet' },
      default: { type: 'wall' },
    },
  });
  const largest = (values) => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  const friction = largest(field('wallShear', 'vertex')) / (0.5 * largest(field('velocity')) ** 2);
  // A plate has 0.0576 Re^−0.2, which is 0.009 for the Re of 10⁴ that one cell of this mesh spans.
  t.true(friction > 0.001 && friction < 0.009, `C_f is ${friction}`);
});
