import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import test from 'ava';
import { writeStarter } from '../../dist/case/starter.js';
import { check } from '../../dist/coordinator/check.js';
import { readMesh } from '../../dist/mesh/formats/read.js';
import { surveyMesh } from '../../dist/mesh/survey.js';
import { saveCase } from '../support/cases.js';
import { scratch, tetraflow } from '../support/command.js';
import { elementsOf, writeFluent, writePolyMesh } from '../support/formats/files.js';
import { ductModel, withPatches } from '../support/formats/models.js';
import { readAny, saveFiles } from '../support/formats/reading.js';
import { TYPES, areasOf, surveyOf, writeGmsh } from '../support/meshes.js';
import { near, solve } from '../support/solve.js';

function saved(t, content) {
  const file = path.join(scratch(t), 'mesh');
  if (!Buffer.isBuffer(content)) return saveFiles(file, content);
  writeFileSync(file, content);
  return file;
}

/** A channel of 2 × 1 mm, whose pressure drop is 12 μ U L / H² = 0.24 Pa. */
const poiseuille = (file) => ({
  mesh: { file, scale: 0.001 },
  fluid: { density: 1000, viscosity: 0.001 },
  boundaries: {
    feed: { type: 'inlet', velocity: ['0.06*y*(0.001 - y)/0.001^2', 0] },
    drain: { type: 'outlet' },
    default: { type: 'wall' },
  },
  monitors: {
    forces: { drag: { patches: ['sides'] } },
    probes: { start: [0, 0.0005] },
    lines: { across: { from: [0.001, 0], to: [0.001, 0.001], points: 5 } },
  },
});

test('Gmsh and SU2 files may be 2D, in any plane of the axes', (t) => {
  const model = ductModel([4, 2]);
  const groups = ['feed', 'drain', 'sides', 'left', 'right'];
  const elements = elementsOf(model).map(({ corners, group }) => ({
    type: corners.length === 2 ? TYPES.line : TYPES.quadrangle,
    group: groups.indexOf(group) + 1,
    corners,
  }));
  const upright = surveyOf(writeGmsh({ points: model.points.map(([x, y]) => [x, 7, y]), elements }));
  t.like(upright, { dimensions: 2, extent: { min: [0, 0, 0], max: [2, 1, 1] }, volumes: { 4: { tetrahedra: 24 } } });
  t.deepEqual(areasOf(upright), { 1: 1, 2: 1, 3: 4 });
  t.regex(upright.notes.join(), /x-z plane.*its z is now y/);
  const su2 = surveyOf(
    'NDIME= 2\nNELEM= 1\n5 0 1 2 0\nNPOIN= 3\n0 0 0\n2 0 1\n1 1.7320508075688772 2\nNMARK= 1\nMARKER_TAG= base\nMARKER_ELEMS= 1\n3 0 1\n',
  );
  t.deepEqual(areasOf(su2), { base: 2, unnamed: 4 });
  near(t, su2.quality.min, 1, 1e-12);
});

test('a 2D run is for a metre of depth, whatever its size, and its results are plane', async (t) => {
  const cwd = path.dirname(saveCase(t, JSON.stringify(poiseuille(saved(t, writeFluent(ductModel([16, 16])))))));
  t.is((await tetraflow(['run', 'case.yaml', '--ranks', '2', '--out', 'out'], { cwd })).code, 0);
  const read = (name) => readFileSync(path.join(cwd, 'out', name), 'utf8');
  const { forces, probes, fluxes } = JSON.parse(read('summary.json'));
  near(t, probes.start.pressure, 0.24, 0.02);
  near(t, forces.drag.total[0], 0.24 * 0.001, 0.02);
  near(t, fluxes.drain.volume, 1e-5, 1e-3);
  t.deepEqual(
    [Object.keys(fluxes).sort(), forces.drag.total[2], probes.start.velocity[2]],
    [['drain', 'feed', 'sides'], 0, 0],
  );
  const [, , z, u, , w] = read('lines/across.csv').split('\n')[3].split(',').map(Number);
  t.deepEqual([z, w], [0, 0]);
  near(t, u, 0.015, 0.02);

  const written = await readMesh(path.join(cwd, 'out', /file="(.*?)"/.exec(read('solution.pvd'))[1]));
  t.deepEqual([written.plane, written.tetrahedra.length], [true, 4 * 3 * 512]);
  const views = () => read('report.html').match(/"title":"(the x-y plane|[xyz] = |drag: z)/g);
  t.deepEqual(views(), ['"title":"the x-y plane']);
  t.is((await tetraflow(['report', 'out'], { cwd })).code, 0);
  t.deepEqual(views(), ['"title":"the x-y plane']);
});

test('a layer between empty patches gives the same flow, however thick it is', async (t) => {
  const drops = [];
  for (const depth of [0.001, 1000]) {
    const duct = ductModel([8, 8, 1]);
    const points = duct.points.map(([x, y, z]) => [x, y, depth * z]);
    const nameOf = (corners) => {
      const [x, , z] = corners[0].map((value, axis) => corners.every((corner) => corner[axis] === value));
      return z ? 'planes' : !x ? 'sides' : corners[0][0] === 0 ? 'feed' : 'drain';
    };
    const given = poiseuille(
      saved(t, writePolyMesh(withPatches({ ...duct, points }, nameOf), { types: { planes: 'type empty;' } })),
    );
    const { probes, fluxes } = await solve({ ...given, boundaries: { ...given.boundaries, planes: { type: 'slip' } } });
    near(t, fluxes.drain.volume, 1e-8 * depth, 1e-3);
    drops.push(probes.start.pressure);
  }
  near(t, drops[0], 0.24, 0.05);
  near(t, drops[1], drops[0], 1e-4);
});

test('two components need a 2D mesh, and a third must be zero there', async (t) => {
  await t.throwsAsync(check(poiseuille(saved(t, writeFluent(ductModel())))), {
    message: /feed.velocity: the mesh is 3D/,
  });
  await t.throwsAsync(
    check(poiseuille(saved(t, writeFluent(ductModel([4, 2])))), { set: ['boundaries.feed.velocity=[1, 0, 1]'] }),
    {
      message: /feed.velocity: the mesh is 2D, so the z component must be 0/,
    },
  );
});

test('a period may be one cell thick, in one direction or in two', async (t) => {
  // Between walls 1 m apart, a force of 8 N/m³ drives 1 m/s in the middle.
  const channel = {
    fluid: { viscosity: 1 },
    sources: { momentum: [8, 0, 0] },
    monitors: { probes: { middle: [0, 0.5, 0] } },
  };
  const column = ductModel([1, 16]);
  const periodic = (other) => ({ type: 'periodic', with: other });
  for (const [mesh, boundaries] of [
    [{ box: { cells: [1, 16, 1], max: [1 / 16, 1, 1 / 16] } }, { xmin: periodic('xmax'), zmin: periodic('zmax') }],
    [
      saved(t, writeFluent({ ...column, points: column.points.map(([x, y]) => [x / 32, y]) })),
      { feed: periodic('drain') },
    ],
  ]) {
    const { status, probes } = await solve({
      ...channel,
      mesh,
      boundaries: { ...boundaries, default: { type: 'wall' } },
    });
    t.is(status, 'converged');
    near(t, probes.middle.velocity[0], 1, 0.01);
  }
});

test('init takes the types that the file gives, and asks about the scale', async (t) => {
  const guessesFor = async (content) => Object.fromEntries(writeStarter(await readAny(content), 'mesh').guesses);
  const cyclic = (other) => `type cyclic; neighbourPatch ${other};`;
  const types = { feed: cyclic('drain'), drain: cyclic('feed'), sides: 'type symmetryPlane;' };
  t.deepEqual(await guessesFor(writePolyMesh(ductModel(), { types })), {
    feed: 'periodic',
    drain: 'periodic',
    sides: 'slip',
  });

  const model = ductModel([8, 4]);
  const cwd = path.dirname(
    saved(t, writeFluent({ ...model, points: model.points.map((point) => point.map((x) => 100 * x)) })),
  );
  const { stdout, stderr } = await tetraflow(['init', 'mesh'], { cwd });
  t.regex(stdout, /feed: inlet\n {2}drain: outlet\n {2}sides: wall/);
  t.regex(stderr, /200 m long. Is it in millimetres\?.*--scale 0.001/);
  const { status, fluxes, topology } = await solve(path.join(cwd, 'case.yaml'));
  t.deepEqual([status, surveyMesh(topology).dimensions], ['converged', 2]);
  near(t, fluxes.drain.volume, 100, 1e-3);
});

test("the 2D cylinder has Schäfer and Turek's drag", async (t) => {
  const { status, forces } = await solve('examples/cylinder-2d/case.yaml');
  t.is(status, 'converged');
  near(t, forces.body.coefficients[0], 5.5795, 0.005);
});
