// Porous zones, rotating frames, sources in zones, and sources that depend on the velocity.
import test from 'ava';
import { check } from '../../dist/index.js';
import { saveCase } from '../support/cases.js';
import { OUTLET, SLAB, SLIP, WALL, box, fixture, inlet } from '../support/everyday.js';
import { shaken } from '../support/shapes.js';
import { largestDifference, near, prepare, solve } from '../support/solve.js';

const WATER = { density: 1000, viscosity: 1e-3 };
const MIDDLE = 'x > 0.3 && x < 0.7';
const plug = (zone, more) => ({
  mesh: box([1, 1, 1], [10, 3, 3]),
  fluid: WATER,
  zones: { filter: { where: MIDDLE, ...zone } },
  boundaries: { xmin: inlet([0.1, 0, 0]), xmax: OUTLET, default: SLIP },
  monitors: { probes: { front: [0.3, 0.5, 0.5], back: [0.7, 0.5, 0.5] } },
  ...more,
});
/** Across 0.4 m of water at 0.1 m/s. */
const drop = (darcy, forchheimer) => 0.4 * (1e-3 * darcy * 0.1 + 0.5 * 1000 * forchheimer * 0.1 ** 2);

test('a plug has the pressure of Darcy and Forchheimer at its faces, however stiff it is', async (t) => {
  const media = [
    [1e4, 10],
    [1e7, 1e3],
    [1e10, 0],
    [0, 1e5],
    [
      [1e7, 1e10, 1e10],
      [5, 0, 0],
    ],
  ];
  for (const [darcy, forchheimer] of media) {
    const { status, steps, probes } = await solve(plug({ porous: { darcy, forchheimer } }));
    const exact = drop([darcy].flat()[0], [forchheimer].flat()[0]);
    t.true(status === 'converged' && steps < 100, `${status} after ${steps}`);
    near(t, probes.front.pressure, exact, 0.002);
    t.true(Math.abs(probes.back.pressure) < 0.002 * exact);
  }
});

for (const time of [{}, { end: 2 }, { mode: 'explicit', end: 2 }]) {
  test(`a pressure drives the right flow through a stiff plug between walls, with time ${JSON.stringify(time)}`, async (t) => {
    const boundaries = { xmin: { type: 'outlet', pressure: drop(1e10, 1e6) }, xmax: OUTLET, default: WALL };
    const { steps, fluxes } = await solve(plug({ porous: { darcy: 1e10, forchheimer: 1e6 } }, { time, boundaries }), {
      ranks: 2,
    });
    t.true(steps < 150, `${steps} steps`);
    near(t, fluxes.xmax.volume, 0.1, 0.003);
  });
}

test('a plug that cuts through the tetrahedra keeps its thickness, and makes no jets', async (t) => {
  const { steps, patches, field } = await solve(
    plug({ porous: { darcy: 1e10 } }, { mesh: box([1, 1, 1], [10, 5, 5]) }),
    {
      reshape: shaken(0.025),
      ranks: 2,
    },
  );
  t.true(steps < 100, `${steps} iterations`);
  near(t, patches.xmin.pressure, drop(1e10, 0), 0.01);
  t.true(Math.max(...field('velocity')) < 0.15);
});

test("a porous channel has Brinkman's flow rate, whether or not the mesh resolves the layer", async (t) => {
  for (const darcy of [1e2, 4e3, 3e4, 1e6]) {
    const { integrals } = await solve({
      mesh: box([0.2, 1, 0.1], [2, 10, 1]),
      fluid: { viscosity: 1 },
      zones: { all: { where: 1, porous: { darcy } } },
      sources: { momentum: [darcy, 0, 0] },
      boundaries: { ...SLAB, xmin: { type: 'periodic', with: 'xmax' }, default: WALL },
      monitors: { integrals: { mean: 'u/0.02' } },
    });
    const half = Math.sqrt(darcy) / 2;
    near(t, integrals.mean, 1 - Math.tanh(half) / half, 0.015);
  }
});

test('a stiff sink in the sources acts like a plug', async (t) => {
  const { steps, probes } = await solve(plug({ sources: { momentum: ['-1e7*u', '-1e7*v', '-1e7*w'] } }));
  t.true(steps < 100, `${steps} iterations`);
  near(t, probes.front.pressure, drop(1e10, 0), 0.002);
});

const PERIODIC = Object.fromEntries([...'xyz'].map((axis) => [`${axis}min`, { type: 'periodic', with: `${axis}max` }]));

for (const mode of ['implicit', 'explicit']) {
  test(`sources that damp and turn the flow, and one that reads it, are followed in ${mode} mode`, async (t) => {
    const { probes } = await solve({
      mesh: box([10, 10, 10], [3, 3, 3]),
      fluid: { density: 2, viscosity: 0 },
      species: { distance: { diffusivity: 0 } },
      time: { mode, end: 1 },
      initial: { velocity: [1, 0, 1] },
      sources: { momentum: ['-2*u + 6*v', '-2*v - 6*u', '-2e6*(w - 0.5)'], distance: '2*w' },
      boundaries: PERIODIC,
      monitors: { probes: { any: [5, 5, 5] } },
    });
    const exact = [Math.exp(-1) * Math.cos(3), -Math.exp(-1) * Math.sin(3), 0.5];
    t.true(largestDifference(probes.any.velocity, exact) < 0.003, `${probes.any.velocity}`);
    near(t, probes.any.distance, 0.5, 0.003);
  });
}

test("a zone's source adds up to its volume times its value, and a case's own u wins", async (t) => {
  const { fluxes } = await solve({
    ...plug({ where: 'x > 0.23 && x < 0.61 && y < 0.45', sources: { T: 'u*sqrt(0.9 - x)^0' } }),
    constants: { u: 5 },
    fluid: { density: 2, viscosity: 0.1 },
    species: { T: { diffusivity: 1e-4 } },
    boundaries: { xmin: inlet([1, 0, 0], { T: 0 }), xmax: OUTLET, default: SLIP },
  });
  near(t, fluxes.xmax.T, 5 * 0.38 * 0.45, 0.01);
});

const TURNING = { speed: 3 };
const torques = (...names) => ({
  forces: Object.fromEntries(names.map((name) => [name, { patches: [name], about: [0, 0] }])),
});

test('circular Couette flow has the same torque in a rotating zone', async (t) => {
  for (const zones of [{ rotor: { rotation: TURNING } }, { disc: { where: 'x^2 + y^2 < 0.7', rotation: TURNING } }]) {
    const { forces, warnings } = await solve({
      mesh: fixture('rings'),
      fluid: { viscosity: 0.03 },
      zones,
      boundaries: { inner: { type: 'wall', rotation: TURNING }, outer: WALL },
      monitors: torques('inner', 'outer'),
    });
    near(t, forces.inner.moment[2], -4 * Math.PI * 0.03, 0.01);
    near(t, forces.outer.moment[2], 4 * Math.PI * 0.03, 0.01);
    t.deepEqual(warnings, []);
  }
});

test('circular Couette flow keeps its angular momentum where the viscosity varies, or jumps', async (t) => {
  const torquesWith = async (viscosity) => {
    const boundaries = { inner: { type: 'wall', rotation: TURNING }, outer: WALL };
    const monitors = torques('inner', 'outer');
    const { forces } = await solve({ mesh: fixture('rings'), fluid: { viscosity }, boundaries, monitors });
    return [-forces.inner.moment[2], forces.outer.moment[2]];
  };
  // M = 2π Ω / ∫ dr / (μ r³)
  for (const torque of await torquesWith('0.03 / (x^2 + y^2)^1.5'))
    near(t, torque, (2 * Math.PI * 3 * 0.03) / 0.5, 0.02);
  // Seven cells span the gap, and the jump is tenfold.
  near(t, ...(await torquesWith('x^2 + y^2 < 0.56 ? 0.3 : 0.03')), 0.08);
});

test('a turning box of any shape takes its fluid round like a solid', async (t) => {
  const rotation = { axis: [1, 2, 2], origin: [0.2, 0.5, 0.4], speed: 3 };
  const { probes } = await solve(
    {
      mesh: box([1, 1, 1], [6, 6, 6]),
      fluid: { density: 2, viscosity: 0.1 },
      zones: { all: { where: 1, rotation } },
      boundaries: { default: { type: 'wall', rotation } },
      monitors: { probes: { axis: [0.2, 0.5, 0.4], off: [5 / 6, 1 / 3, 0.5] } },
    },
    { ranks: 2 },
  );
  const [x, y, z] = [5 / 6 - 0.2, 1 / 3 - 0.5, 0.1];
  const exact = [2 * z - 2 * y, 2 * x - z, y - 2 * x];
  t.true(largestDifference(probes.off.velocity, exact) < 0.01, `${probes.off.velocity}`);
  near(t, probes.off.pressure - probes.axis.pressure, Math.hypot(...exact) ** 2, 0.03);
});

const mixer = (more) => ({
  mesh: fixture('mixer'),
  fluid: { viscosity: 0.1 },
  zones: { rotor: { rotation: TURNING } },
  boundaries: { bar: { type: 'wall', rotation: TURNING }, vessel: WALL },
  monitors: torques('bar', 'vessel'),
  ...more,
});

test("the torques on a mixer's bar and vessel balance", async (t) => {
  const { status, forces, warnings } = await solve(mixer());
  t.is(status, 'converged');
  near(t, forces.vessel.moment[2], -forces.bar.moment[2], 0.005);
  t.deepEqual(warnings, []);
  // At this viscosity a model has no turbulence left, so its walls must feel the same.
  const modelled = await solve(mixer({ turbulence: { model: 'k-omega-sst' }, time: { maxIterations: 50 } }));
  for (const name of ['bar', 'vessel']) near(t, modelled.forces[name].moment[2], forces[name].moment[2], 0.005);
});

test('the stirred tank converges, and the torques on its thin blades and baffles balance', async (t) => {
  const { status, forces } = await solve('examples/stirred-tank/case.yaml');
  t.is(status, 'converged');
  near(t, forces.vessel.moment[2], -forces.paddle.moment[2], 0.02);
});

test('a manufactured flow through a rotating, porous zone converges at second order', async (t) => {
  const errorOn = async (cells) => {
    const { errors } = await solve({
      mesh: box([1, 1, 1], [cells, cells, cells]),
      fluid: { viscosity: 0.2 },
      exact: { velocity: ['sin(2*y)', 'cos(2*z)', 'x^2'], pressure: 'x*y' },
      sources: 'manufactured',
      zones: {
        all: { where: 1, rotation: { axis: [1, 0, 1], speed: 2 }, porous: { darcy: [5, 10, 0], forchheimer: 2 } },
      },
      boundaries: { default: { type: 'exact' } },
    });
    return errors.velocity;
  };
  const [coarse, fine] = [await errorOn(4), await errorOn(8)];
  t.true(coarse > 3 * fine, `${coarse}, ${fine}`);
});

for (const [model, time] of [
  ['k-epsilon', { maxIterations: 8 }],
  ['laminar', { end: 0.04, step: 0.005 }],
  ['laminar', { mode: 'explicit', end: 8e-4, step: 1e-4 }],
]) {
  test(`a ${model} mixer with everything resumes bit for bit and keeps its dye, with time ${JSON.stringify(time)}`, async (t) => {
    const input = mixer({
      time,
      fluid: { viscosity: 0.01 },
      turbulence: { model },
      species: { dye: { diffusivity: 1e-3 }, T: { diffusivity: 1e-2 } },
      initial: { dye: 'x > 0 ? 1 : 0' },
      zones: {
        rotor: { rotation: TURNING, sources: { T: 'u^2' } },
        corner: { where: 'x + y > 1.3', porous: { darcy: 1e6, forchheimer: 1e3 } },
      },
      sources: { momentum: ['-u*abs(u)', 0] },
      boundaries: {
        bar: { type: 'wall', rotation: TURNING },
        vessel: { type: 'wall', T: { transfer: 0.1, ambient: 0 } },
      },
    });
    const { start } = await prepare(input, { ranks: 2 });
    const run = await start();
    await run.advance(5);
    const saved = await run.save();
    const [whole, resumed, serial] = [await run.finish(), await (await start(saved)).finish(), await solve(input)];
    for (const name of ['velocity', 'dye', 'T'])
      t.is(largestDifference(resumed.field(name), whole.field(name)), 0, name);
    if (!time.end) return;
    t.true(largestDifference(serial.field('velocity'), whole.field('velocity')) < 0.01);
    near(t, whole.balances.dye.final, whole.balances.dye.initial, 1e-4);
    t.true(whole.ranges.dye[0] > -1e-3 && whole.ranges.dye[1] < 1 + 1e-3, `${whole.ranges.dye}`);
  });
}

test('the usual mistakes with a rotor are warned of', async (t) => {
  const warningsOf = async (more) => (await check(mixer(more))).warnings.join();
  t.regex(await warningsOf({ boundaries: { default: WALL } }), /boundaries.default: at .* does not turn with it/);
  t.regex(await warningsOf({ zones: {} }), /boundaries.bar.rotation: at .* no surface of revolution/);
  for (const zones of [
    { rotor: { rotation: { ...TURNING, origin: [0.7, 0] } } },
    { half: { where: 'x > 0', rotation: TURNING } },
  ])
    t.regex(await warningsOf({ zones }), /rotation: the zone should be a body of revolution/);
});

test('bad zones and boundary values are named with their lines', async (t) => {
  const refusal = async (lines) => {
    const text = `mesh: ${process.cwd()}/${fixture('rings')}\nfluid: { viscosity: 1 }\nspecies: { T: { diffusivity: 1 } }\n${lines}\n`;
    return (await t.throwsAsync(check(saveCase(t, text)))).message;
  };
  const zones = (entries) => `boundaries: { default: { type: wall } }\nzones:\n  ${entries.join('\n  ')}`;
  const inner = (entry) => `boundaries:\n  default: { type: outlet }\n  inner: ${entry}`;
  for (const [lines, pattern] of [
    [zones(['rotr: {}']), /:6: zones.rotr: the mesh has no volume group "rotr". Did you mean "rotor"/],
    [zones(['a: { where: x > 5 }']), /:6: zones.a.where: it selects nothing/],
    [zones(['a: { where: sqrt(x) }']), /:6: zones.a.where: it is NaN/],
    [zones(['a: { where: t > 0 }']), /:6: zones.a.where: .*"t"/],
    [zones(['rotor: { porous: { darcy: [1, -1, 1] } }']), /:6: zones.rotor.porous.darcy\[1\]: must be at least 0/],
    [zones(['rotor: { sources: { T: log(x) } }']), /:6: zones.rotor.sources.T: it is NaN/],
    [zones(['rotor: { rotation: { axis: [1, 0, 0], speed: 1 } }']), /:6: .*axis must be along z/],
    [
      zones(['rotor: { rotation: { speed: 1 } }', 'b: { where: 1, rotation: { speed: 2 } }']),
      /:7: zones.b: it overlaps/,
    ],
    [inner('{ type: wall, rotation: { axis: [0, 0, 0], speed: 1 } }'), /:6: .*axis: it has no length/],
    [inner('{ type: wall, T: { transfer: -1, ambient: 0 } }'), /:6: .*transfer: must be at least 0/],
    [inner('{ type: wall, T: { transfer: 1 } }'), /:6: .*ambient: missing/],
    [inner('{ type: outlet, resistance: -1 }'), /:6: .*resistance: must be at least 0/],
    [inner('{ type: outlet, windkessel: { proximal: 1, distal: 1 } }'), /:6: .*compliance: missing/],
    [inner('{ type: inlet, velocity: [1, 0], profile: developed, T: 0 }'), /:6: .*needs flowRate/],
  ])
    t.regex(await refusal(lines), pattern);
});
