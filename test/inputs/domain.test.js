import { readFileSync } from 'node:fs';
import test from 'ava';
import YAML from 'yaml';
import { check } from '../../dist/coordinator/check.js';
import { PLUG_FLOW, saveCase } from '../support/cases.js';
import { TYPES, boxModel, writeGmsh } from '../support/meshes.js';
import { near, solve } from '../support/solve.js';

const fluid = { viscosity: 0.1 };
const [wall, slip, outlet] = ['wall', 'slip', 'outlet'].map((type) => ({ type }));
const duct = (boundaries, rest) => ({ mesh: 'test/fixtures/meshes/duct-41.msh', fluid, boundaries, ...rest });
const withMesh = (t, model, content, scale = 1) =>
  saveCase(t, YAML.stringify({ mesh: { file: 'mesh.msh', scale }, fluid, ...content }), {
    'mesh.msh': writeGmsh(model),
  });

test('patches answer to their names as typed, and to their numbers; default takes the rest', async (t) => {
  const result = await check(duct({ Inlet: slip, ['côté aval'.normalize('NFD')]: outlet, 7: slip, Default: wall }));
  t.like(result.case.conditions, { inlet: ['slip'], 'côté aval': ['outlet'], 7: ['slip'], unnamed: ['wall'] });
  t.deepEqual(result.case.conditions.ends.sort(), ['outlet', 'slip']);
  t.deepEqual((await check(duct({ 2: outlet, unnamed: slip, default: wall }))).case.conditions['côté aval'], [
    'outlet',
  ]);
});

test('a name that fits two patches but for its letter case is refused', async (t) => {
  const model = { ...boxModel(), names: { 1: 'inlet', 2: 'INLET' } };
  await t.throwsAsync(check(withMesh(t, model, { boundaries: { Inlet: slip, default: wall } })), {
    message: /could mean "inlet" or "INLET"/,
  });
  t.like((await check(withMesh(t, model, { boundaries: { INLET: slip, default: wall } }))).case.conditions, {
    inlet: ['wall'],
    INLET: ['slip'],
  });
});

test('two conditions on one face are refused, with both names', async (t) => {
  await t.throwsAsync(check(duct({ inlet: slip, ends: outlet, default: wall })), {
    message: /"inlet" and "ends" both claim the face at \(0, /,
  });
  await t.throwsAsync(check(YAML.parse(PLUG_FLOW), { set: ['boundaries.xmin={type: periodic, with: xmax}'] }), {
    message: /"xmin" and "xmax" both claim/,
  });
});

test('a group inside the volume is kept, and can only be a wall', async (t) => {
  const model = boxModel([2, 1, 1]);
  const inside = model.elements.filter(({ group, type }) => type === TYPES.triangle && group === 1);
  model.elements.push(...inside.map((face) => ({ ...face, group: 9, corners: face.corners.map((n) => n + 1) })));
  model.names[9] = 'baffle';
  t.like(await check(withMesh(t, model, { boundaries: { default: wall } })), { patches: { baffle: { faces: 0 } } });
  t.like(await check(withMesh(t, model, { boundaries: { baffle: wall, default: wall } })), {
    connectedParts: 2,
    patches: { baffle: { faces: 4, area: 2 } },
  });
  await t.throwsAsync(check(withMesh(t, model, { boundaries: { baffle: { type: 'outlet' }, default: wall } })), {
    message: /"baffle" has no face on the boundary/,
  });
});

test('a probe outside is refused with its distance; one on a curved wall snaps to the facets', async (t) => {
  await t.throwsAsync(check(YAML.parse(PLUG_FLOW), { set: ['monitors.probes.far=[2.3, 1.4, 0.5]'] }), {
    message: /probes.far: \(2.3, 1.4, 0.5\) lies 0.500 m outside/,
  });
  // A quarter of a ring, whose outer wall of radius 2 is made of four chords.
  const ring = boxModel([2, 4, 2], { min: [1, 0, 0], max: [2, Math.PI / 2, 1] });
  ring.points = ring.points.map(([radius, angle, z]) => [radius * Math.cos(angle), radius * Math.sin(angle), z]);
  const at = (radius) => ({
    boundaries: { default: wall },
    monitors: { probes: { wall: [`${radius}*cos(pi/16)`, `${radius}*sin(pi/16)`, 0.3] } },
  });
  await t.notThrowsAsync(check(withMesh(t, ring, at(2))));
  await t.throwsAsync(check(withMesh(t, ring, at(2.3))), { message: /lies 0.338 m outside/ });
});

test('two separate channels in millimetres, far from the origin, each get the Poiseuille pressure drop', async (t) => {
  const channel = (origin) =>
    boxModel([4, 8, 2], { min: origin, max: origin.map((low, axis) => low + [2000, 1000, 500][axis]) });
  const solveAt = async (origins, scale) => {
    const models = origins.map(channel);
    const elements = models.flatMap((model, n) =>
      model.elements.map((element) => ({
        ...element,
        corners: element.corners.map((k) => k + n * model.points.length),
      })),
    );
    const [x, y, z] = origins[0].map((value) => value * scale);
    const probes = Object.fromEntries(origins.map((origin, n) => [n, [x + 0.5, y + 0.5, origin[2] * scale + 0.25]]));
    const boundaries = {
      xmin: { type: 'inlet', velocity: [`6*(y-${y})*(1-(y-${y}))`, 0, 0] },
      xmax: outlet,
      zmin: slip,
      zmax: slip,
      default: wall,
    };
    const file = withMesh(
      t,
      { names: models[0].names, points: models.flatMap(({ points }) => points), elements },
      { boundaries, monitors: { probes } },
      scale,
    );
    const { extent, connectedParts } = await check(file);
    t.deepEqual([extent.min, connectedParts], [[x, y, z], origins.length]);
    return solve(file, { ranks: 2 });
  };
  const alone = await solveAt([[0, 0, 0]], 0.001);
  // prettier-ignore
  const far = await solveAt([[5e8, 4e9, 0], [5e8, 4e9, 3000]], 0.001);
  t.is(far.status, 'converged');
  near(t, far.fluxes.xmax.volume, 1, 1e-4);
  for (const { pressure } of Object.values(far.probes)) {
    // 12 μ U L / H²
    near(t, pressure, 12 * 0.1 * 1.5, 0.1);
    near(t, pressure, alone.probes[0].pressure, 1e-3);
  }
});

test('split hexahedra still match across a periodic pair', async (t) => {
  const model = boxModel([2, 2, 2]);
  const order = model.points.map((_, n) => (n * 10) % 27);
  const corners = (origin, offsets) => offsets.map((offset) => order.indexOf(origin + offset));
  const elements = [0, 1, 3, 4, 9, 10, 12, 13].flatMap((origin) => [
    { type: TYPES.hexahedron, group: 1, corners: corners(origin, [0, 1, 4, 3, 9, 10, 13, 12]) },
    { type: TYPES.quadrangle, group: 1 + (origin % 3), corners: corners(origin + (origin % 3), [0, 3, 12, 9]) },
  ]);
  const bricks = { names: { 1: 'left', 2: 'right' }, points: order.map((old) => model.points[old]), elements };
  const { cells } = await check(
    withMesh(t, bricks, { boundaries: { left: { type: 'periodic', with: 'right' }, default: wall } }),
  );
  // 48 tetrahedra, with 32 of their faces on walls.
  t.is(cells, (4 * 48 + 32) / 2);
});

test('check names the key and the point of an expression that is not a number', async (t) => {
  const input = YAML.parse(readFileSync('test/fixtures/case-v1/case.yaml', 'utf8'));
  for (const [setting, message] of [
    ['initial.velocity=[0, sqrt(3.9 - x), 0]', /initial.velocity\[1\]: it is NaN at \(4, /],
    ['initial.pressure=1/x', /initial.pressure: it is Infinity at \(0, /],
    ['boundaries.xmax.pressure=log(y - 0.2)', /boundaries.xmax.pressure: it is NaN at \(4, 0, /],
    ['boundaries.ymin.dye.flux=sqrt(z)', /boundaries.ymin.dye: it is NaN at \(.*, 0, -/],
    ['sources.dye=log(dye)', /sources.dye: it is -Infinity at/],
    ['boundaries.xmin.flowRate=sqrt(1.9 - t)', /boundaries.xmin.flowRate: it is NaN at .*, t = 2\./],
  ])
    await t.throwsAsync(check(input, { set: [setting] }), { message });
  await t.notThrowsAsync(check(input, { set: ['boundaries.xmin.dye=sqrt(0.1 - x)', 'sources.k=1/epsilon'] }));
});
