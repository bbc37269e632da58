import test from 'ava';
import { gmshParts } from '../../dist/mesh/formats/gmsh/write.js';
import { readMesh } from '../../dist/mesh/formats/read.js';
import { centroid } from '../../dist/mesh/mesh.js';
import { joinPeriodic } from '../../dist/mesh/periodic.js';
import { refine } from '../../dist/mesh/refine/refine.js';
import { cornersOf } from '../../dist/mesh/refine/simplices.js';
import { angleBetween, minus, pointAt } from '../../dist/mesh/refine/vectors.js';
import { surveyMesh } from '../../dist/mesh/survey.js';
import { cutThinWalls } from '../../dist/mesh/thin-walls.js';
import { buildTopology } from '../../dist/mesh/topology.js';
import { mappedBox, pointsOf, refined } from '../support/adapt.js';
import { fixture } from '../support/everyday.js';
import { topologyOf } from '../support/meshes.js';
import { near } from '../support/solve.js';

/** This fails on a tangled mesh, and a face with no neighbour shows as a patch called unnamed. */
const survey = (mesh) => surveyMesh(buildTopology(mesh));
const largest = (points, measure) => Math.max(...points.map((point) => Math.abs(measure(...point))));
const areas = ({ patches }) =>
  Object.fromEntries(Object.entries(patches).map(([name, { area }]) => [name, +area.toFixed(9)]));

/** A quarter of a ring from radius 1 outward, along z. */
function quarterRing(cells, radiusAt = (x) => 1 + x) {
  return mappedBox(cells, (x, y, z) => [Math.cos, Math.sin].map((f) => radiusAt(x) * f((Math.PI / 2) * y)).concat(z));
}

test('refinement towards a point stays conforming, and its quality bounded', (t) => {
  const size = (x, y, z) => 1e-9 + Math.hypot(x - 0.3, y, z - 0.41) ** 2;
  const { mesh } = refined(mappedBox([2, 2, 2]), { times: 9, growth: 1.6, size });
  const found = survey(mesh);
  t.deepEqual(areas(found), { xmin: 1, xmax: 1, ymin: 1, ymax: 1, zmin: 1, zmax: 1 });
  near(t, found.volume, 1, 1e-12);
  t.true(found.quality.min > 0.2 && found.quality.mean > 0.6, JSON.stringify(found.quality));
  t.true(Math.min(...pointsOf(mesh, 'ymin').map((point) => size(...point))) < 1e-3 ** 2);
});

test('a mesh has about the wanted size, and never more than the most', (t) => {
  const { first, simplices } = refined(mappedBox([3, 3, 3]), { times: 1 });
  const sizes = new Float64Array(simplices.points.length / 3).map((_, n) => 1 + simplices.points[3 * n]);
  near(t, refine(simplices, first, sizes, 1500, Infinity).parents.length, 1500, 0.15);
  for (const most of [700, 1000, 1300]) {
    const count = refine(simplices, first, sizes, most, most).parents.length;
    t.true(count <= most && count > 0.8 * most, `${count} of ${most}`);
  }
});

test('new points lie on the cylinder that a coarse mesh stands for, and its plane walls stay plane', async (t) => {
  const given = await readMesh('test/fixtures/cylinder-coarse.msh.gz');
  const offset = (x, y) => Math.hypot(x - 0.5, y - 0.2) - 0.05;
  const { mesh, stranded } = refined(given, { times: 1, growth: 1.5, size: (x, y) => 0.001 + Math.abs(offset(x, y)) });
  t.is(stranded, 0);
  t.true(pointsOf(mesh, 'cylinder').length > 1.3 * pointsOf(given, 'cylinder').length);
  t.true(largest(pointsOf(mesh, 'cylinder'), offset) < 1e-7);
  t.true(largest(pointsOf(mesh, 'walls'), (_, y, z) => Math.min(y, 0.41 - y, z, 0.41 - z)) < 1e-12);
});

for (const plane of [false, true]) {
  const where = plane ? 'in 2D' : 'in 3D';

  test(`the strips of an extruded arc are rounded, ${where}`, (t) => {
    const { mesh } = refined(quarterRing([2, 4, plane ? 1 : 3]), { times: 3, plane });
    t.true(largest(pointsOf(mesh, 'xmin'), (x, y) => Math.hypot(x, y) - 1) < 1e-6);
    t.true(largest(pointsOf(mesh, 'xmax'), (x, y) => Math.hypot(x, y) - 2) < 1e-6);
    t.true(largest(pointsOf(mesh, 'ymin'), (_, y) => y) < 1e-12);
  });

  test(`a kink of 11° between plane faces stays sharp, ${where}`, (t) => {
    const floor = (x) => 0.2 * Math.max(0, x - 0.5);
    const given = mappedBox([4, 2, plane ? 1 : 2], (x, y, z) => [x, y + floor(x), z]);
    t.true(largest(pointsOf(refined(given, { times: 3, plane }).mesh, 'ymin'), (x, y) => y - floor(x)) < 1e-12);
  });

  test(`a free form is rebuilt far better than by its facets, ${where}`, (t) => {
    const floor = (x, z) => 0.2 * Math.exp(x) * Math.sin(2 * x + (plane ? 0 : z * z));
    const given = mappedBox([8, 2, plane ? 1 : 8], (x, y, z) => [x, y + floor(x, z), z]);
    const { mesh, first } = refined(given, { times: 2, plane, size: (_, y) => 0.2 + y });
    const { triangles } = given.groups.find(({ name }) => name === 'ymin');
    const centres = Array.from({ length: triangles.length / 3 }, (_, n) =>
      centroid(given.points, triangles.subarray(3 * n, 3 * n + 3)),
    );
    const gap = (x, y, z) => y - floor(x, z);
    t.true(largest(pointsOf(mesh, 'ymin'), gap) < 0.25 * largest(centres, gap));
    t.true(first.simplices.facets.origins.some((facet) => first.surface.doubt(facet) > 0));
  });

  test(`wall layers thinner than the bulge of a curved wall stay layers, ${where}`, (t) => {
    const given = quarterRing([6, 5, plane ? 1 : 3], (x) => 1 + (3 ** (6 * x) - 1) / 2000);
    const size = (x, y) => 0.3 + y;
    const { mesh, simplices, stranded } = refined(given, { times: plane ? 3 : 1, growth: 3, plane, size });
    t.is(stranded, 0);
    t.true(largest(pointsOf(mesh, 'xmin'), (x, y) => Math.hypot(x, y) - 1) < 1e-6);
    t.true(survey(mesh).quality.min > 0);
    const { points, elements } = simplices;
    const heights = [...points.keys()]
      .filter((at) => at % 3 === 0)
      .map((at) => Math.hypot(points[at], points[at + 1]) - 1);
    t.true(Math.min(...heights.filter((height) => height > 1e-6)) < 0.6e-3);
    // A cap, whose third corner lies over the middle of its long edge, has an angle near 180°.
    const angles = [...elements.origins.keys()].flatMap((n) => {
      const corners = cornersOf(elements, n).map((point) => pointAt(points, point));
      const others = (a) => corners.filter((b) => b !== a);
      return corners.flatMap((a) => others(a).map((b, k, all) => angleBetween(minus(b, a), minus(all.at(k - 1), a))));
    });
    t.true(angles.reduce((a, b) => Math.max(a, b)) < (150 * Math.PI) / 180);
  });

  test(`periodic patches stay copies of each other on a curved duct, ${where}`, (t) => {
    const given = quarterRing([2, 4, 3]);
    const wavy = mappedBox([6, 3, 1], (x, y, z) => [x, y + 0.05 * Math.cos(2 * Math.PI * x), z]);
    const pair = plane ? [0, 1] : [4, 5];
    const size = (x, _, z) => 0.1 + (plane ? x : z);
    const topology = buildTopology(refined(plane ? wavy : given, { times: 3, plane, size, pairs: [pair] }).mesh);
    const [from, to] = pair.map((patch) => topology.patches[patch]);
    t.true(from.sides.length > (plane ? 12 : 60));
    t.is(joinPeriodic(topology, [[from, to]]).cellCount, topology.cellCount - from.sides.length);
  });
}

test('a thin wall keeps its two sides and its area', async (t) => {
  const given = await readMesh(fixture('baffle'));
  const { mesh } = refined(given, { times: 1, growth: 2, size: (x) => 0.2 + Math.abs(x - 1.5) });
  const [before, after] = [given, mesh].map((whole) => {
    const topology = buildTopology(whole);
    return surveyMesh(cutThinWalls(topology, [topology.patches.find(({ name }) => name === 'walls')]));
  });
  t.true(after.patches.walls.innerFaces > 2 * before.patches.walls.innerFaces);
  t.deepEqual(areas(after), { inlet: 1, outlet: 1, walls: 13.2 });
});

test('volume groups keep their shapes, and a round one gets rounder', async (t) => {
  const given = await readMesh(fixture('rings'));
  const ring = refined(given, {
    times: 1,
    growth: 2,
    plane: true,
    size: (x, y) => 0.1 + Math.abs(Math.hypot(x, y) - 0.75),
  }).mesh;
  const corners = [...ring.volumes[0].tetrahedra].flatMap((n) => [...ring.tetrahedra.subarray(4 * n, 4 * n + 4)]);
  const radii = [...new Set(corners)].map((point) => Math.hypot(ring.points[3 * point], ring.points[3 * point + 1]));
  t.true(Math.max(...radii) < 0.75 + 1e-9);
  // The first mesh has 68 points on that circle, at its front and at its back.
  t.true(radii.filter((radius) => radius > 0.75 - 1e-9).length > 1.2 * 2 * 68);
  const halves = mappedBox([2, 2, 2]);
  const inLeft = (n) => centroid(halves.points, halves.tetrahedra.subarray(4 * n, 4 * n + 4))[0] < 0.5;
  halves.volumes.push({ name: 'left', tetrahedra: Int32Array.from([...Array(48).keys()].filter(inLeft)) });
  near(t, survey(refined(halves, { times: 4, size: (x, y) => 0.1 + x * y }).mesh).volumes.left.volume, 0.5, 1e-12);
});

test('a saved mesh reads back with its names, numbers and overlapping groups', (t) => {
  const { points, tetrahedra, groups } = mappedBox([2, 1, 1]);
  const faceGroups = groups.map(({ name, triangles }, n) => ({
    name,
    number: n === 2 ? 40 : undefined,
    corners: triangles,
  }));
  const cellGroups = [
    { name: 'first six', cells: Int32Array.of(0, 1, 2, 3, 4, 5) },
    { name: 'across', cells: Int32Array.of(5, 6, 7) },
  ];
  const parts = [...gmshParts({ points, dimension: 3, cells: tetrahedra, faceGroups, cellGroups })];
  const found = surveyMesh(topologyOf(Buffer.concat(parts.map((part) => Buffer.from(part)))));
  t.deepEqual(areas(found), { xmin: 1, xmax: 1, ymin: 1, ymax: 1, zmin: 1, zmax: 1 });
  t.like(found, {
    tetrahedra: 12,
    patches: { ymin: { number: 40 } },
    volumes: { 'first six': { tetrahedra: 6 }, across: { tetrahedra: 3 } },
  });
});
