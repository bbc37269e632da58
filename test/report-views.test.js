import test from 'ava';
import { makeBox } from '../dist/mesh/box.js';
import { buildTopology } from '../dist/mesh/topology.js';
import { traceStreamlines } from '../dist/report/page/streamlines.js';
import { viewsOf } from '../dist/report/views.js';
import { unpack, unpackWithin } from './support/report.js';
import { largestDifference, near } from './support/solve.js';

/** The views of a unit box that `shape` bends, with fields given as functions on the unbent box. */
function viewsOn(cells, formulas, shape = (...point) => point) {
  const topology = buildTopology(makeBox({ min: [0, 0, 0], max: [1, 1, 1], cells }));
  const points = Array.from(topology.vertexOfPoint, (n) => [...topology.points.subarray(3 * n, 3 * n + 3)]);
  topology.points.set(points.flatMap((point) => shape(...point)));
  const fields = Object.entries(formulas).map(([name, formula]) => {
    const values = Float64Array.from(points.flatMap((point) => formula(...point)));
    return { name, location: 'vertex', width: values.length / points.length, values };
  });
  return viewsOf({ topology, fields });
}

function placesOf({ axes, coordinates }) {
  return axes.map(({ range }, k) => unpackWithin(coordinates[k], range));
}

/** Positive for a triangle that is anticlockwise in the picture. */
function areasOf(view) {
  const [[x, y], corners] = [placesOf(view), unpack(view.triangles)];
  return Array.from({ length: corners.length / 3 }, (_, n) => {
    const [a, b, c] = corners.slice(3 * n, 3 * n + 3);
    return ((x[b] - x[a]) * (y[c] - y[a]) - (x[c] - x[a]) * (y[b] - y[a])) / 2;
  });
}

const areaOf = (view) => areasOf(view).reduce((sum, area) => sum + Math.abs(area), 0);
const channelFlow = (x, y) => [y * (1 - y), 0, 0];

test('a slice covers its plane once and keeps a linear field, whether or not it meets vertices', (t) => {
  for (const n of [3, 4]) {
    const { slices } = viewsOn([n, n, n], { dye: (x, y, z) => x + 2 * y + 4 * z });
    t.deepEqual(slices.map(({ title }) => title).sort(), ['x = 0.5 m', 'y = 0.5 m', 'z = 0.5 m']);
    for (const view of slices) {
      near(t, areaOf(view), 1, 1e-4);
      const [across, up] = placesOf(view);
      const [a, b] = view.axes.map(({ label }) => ({ x: 1, y: 2, z: 4 })[label]);
      const { values, range } = view.fields[0].layers[0];
      const expected = across.map((_, k) => a * across[k] + b * up[k] + (7 - a - b) / 2);
      t.true(largestDifference(unpackWithin(values, range), expected) < 1e-3);
    }
  }
});

test('the first slice shows the profile of a long channel, lying on its side', (t) => {
  const velocity = (x, y) => [0, 0, y * (1 - y)];
  const [first] = viewsOn([4, 4, 4], { velocity }, (x, y, z) => [x, y, 500 * z]).slices;
  t.is(first.title, 'x = 0.5 m');
  t.like(first.axes, [{ label: 'z', range: [0, 500] }, { label: 'y' }]);
});

test('the first slice of a bend follows all of it, and leaves its middle empty', (t) => {
  const bend = (x, y, z) => [(1 + 0.2 * y) * Math.cos(4 * x), 0.2 * z, (1 + 0.2 * y) * Math.sin(4 * x)];
  const [first] = viewsOn([40, 4, 3], { velocity: channelFlow }, bend).slices;
  t.is(first.title, 'y = 0.1 m');
  near(t, areaOf(first), 2 * (1.2 ** 2 - 1), 0.01);
});

test('a thin plate that lies askew is cut in its own plane', (t) => {
  const askew = (x, y, z) => [4 * x + 0.1 * z, 4 * x - 0.1 * z + y, -4 * x + y];
  const [first] = viewsOn([12, 4, 2], { velocity: channelFlow }, askew).slices;
  near(t, areaOf(first), Math.sqrt(48) * Math.SQRT2, 0.05);
});

test('constant, wide-ranging and broken fields get a usable scale', (t) => {
  const [{ fields }] = viewsOn([4, 4, 4], {
    uniform: (x) => 0.3 + 1e-16 * x,
    epsilon: (x) => 10 ** (-4 * x),
    partly: (x) => (x > 0.9 ? Infinity : 2),
    broken: () => NaN,
  }).slices;
  const [uniform, epsilon, partly, broken] = fields.map(({ layers }) => layers[0]);
  t.is(uniform.range[0], uniform.range[1]);
  t.true(epsilon.logarithmic);
  t.true(unpack(epsilon.values).includes(65534 / 2));
  t.deepEqual(new Set(unpackWithin(partly.values, partly.range)), new Set([2, NaN]));
  t.is(broken.range, null);
});

test('wall fields are drawn on the walls alone, which face the fluid', (t) => {
  const wallsWhere = (onWall) => viewsOn([3, 3, 3], { dye: () => 1, yPlus: (...point) => (onWall(...point) ? 30 : 0) });
  const { slices, walls } = wallsWhere((...point) => point.some((value) => value === 0 || value === 1));
  t.like([slices[0].fields.length, walls[0].fields[0]], [1, { title: 'yPlus', layers: [{ range: [30, 30] }] }]);
  t.is(areasOf(walls[0]).length, 6 * 18);
  const duct = wallsWhere((x, ...across) => across.some((value) => value === 0 || value === 1));
  t.is(areasOf(duct.walls[0]).length, 4 * 18, 'the corners of the open ends are not walls');
  const floor = areasOf(wallsWhere((x, y) => y === 0).walls[0]);
  t.is(floor.filter((area) => area > 0).length, 18);
});

test('a slice of many triangles is simplified, and still covers its plane', (t) => {
  const [first] = viewsOn([110, 110, 1], { velocity: channelFlow }, (x, y, z) => [x, y, z / 100]).slices;
  t.true(first.simplified);
  t.true(unpack(first.coordinates[0]).length <= 40_000);
  near(t, areaOf(first), 1, 0.01);
});

test('the streamlines of a vortex are circles that turn its way, also in a slice that lies on its side', (t) => {
  const velocity = (x, y) => [3 * (0.5 - y), x - 0.5, 0];
  const view = viewsOn([4, 4, 2], { velocity }, (x, y, z) => [x, 3 * y, z]).slices[0];
  t.like(view.axes, [{ label: 'y' }, { label: 'x' }]);
  const triangles = { coordinates: view.coordinates.map(unpack), corners: unpack(view.triangles) };
  // prettier-ignore
  const lines = traceStreamlines(triangles, view.fields[0].flow, [[0, 1], [0, 1]], { width: 300, height: 100 });
  t.true(lines.length > 8);
  for (const line of lines) {
    const offsets = line.map(([x, y]) => [x - 149.5, y - 49.5]);
    const radii = offsets.map((offset) => Math.hypot(...offset));
    t.true(Math.max(...radii) - Math.min(...radii) < 0.2);
    t.true(offsets[0][0] * offsets[1][1] > offsets[0][1] * offsets[1][0]);
  }
  const across = viewsOn([4, 4, 2], { velocity: channelFlow }).slices.find(({ title }) => title.startsWith('x'));
  t.is(across.fields[0].flow, undefined);
});

test('the walls show their pressure and their means, and a species of such a name stays on the slices', (t) => {
  const onFloor = (x, y) => Number(y === 0);
  const [pressure, osi] = [(x, y) => x + 5 * y, () => 1];
  const wallShearMean = (x, y) => [onFloor(x, y), 0, 0];
  const { slices, walls } = viewsOn([2, 2, 2], { pressure, osi, yPlus: onFloor, wallShearMean, 'flow.osi': onFloor });
  const titlesOf = ([{ fields }]) => fields.map(({ title }) => title);
  t.deepEqual(titlesOf(slices), ['pressure (Pa)', 'osi']);
  t.deepEqual(titlesOf(walls), ['pressure (Pa)', 'yPlus', 'wallShearMean (Pa)', 'flow.osi']);
  t.deepEqual(walls[0].fields[0].layers[0].range, [0, 1]);
});

test('a round wall in 2D is charted as two halves, with its shear signed along x', (t) => {
  const count = 16;
  const points = [1, 2].flatMap((radius) =>
    Array.from({ length: count }, (_, n) =>
      [Math.cos, Math.sin].map((f) => radius * f((2 * Math.PI * (n + 3)) / count)),
    ),
  );
  const triangles = Int32Array.from(
    Array.from({ length: count }, (_, n) => [n, (n + 1) % count]).flatMap(([a, b]) => [
      a,
      a + count,
      b,
      b,
      a + count,
      b + count,
    ]),
  );
  const field = (name, width, at) => ({
    name,
    width,
    location: 'vertex',
    values: Float64Array.from(points.flatMap(at)),
  });
  const fields = [
    field('pressure', 1, ([x, y]) => x + y),
    field('wallShear', 3, ([x, y], n) => (n < count ? [y, -x, 0] : [0, 0, 0])),
  ];
  const topology = {
    points: field('', 3, (point) => [...point, 0]).values,
    vertexOfPoint: Int32Array.from(points.keys()),
  };
  const { charts, whole } = viewsOf({ topology, triangles, fields }).curves;
  t.like(
    { whole, charts },
    { whole: true, charts: [{ title: 'pressure (Pa)', xLabel: 'x (m)' }, { title: 'wallShear (Pa)' }] },
  );
  const middle = charts[0].x.findIndex((x) => Math.abs(x) < 1e-9);
  for (const { series } of charts)
    t.deepEqual(Object.fromEntries(series.map(({ label, values }) => [label, values[middle]])), {
      'y = 0 to 1, facing +y': 1,
      'y = −1 to 0, facing −y': -1,
    });
});
