import { readFileSync, readdirSync } from 'node:fs';
import test from 'ava';
import { centroid, cornersOfSide } from '../../dist/mesh/mesh.js';
import { warningsOnMesh } from '../../dist/mesh/warnings.js';
import { TYPES, boxModel, topologyOf, writeGmsh } from '../support/meshes.js';

const centreOf = ({ points, tetrahedra }, t) => centroid(points, tetrahedra.subarray(4 * t, 4 * t + 4));

test('volume groups hold their own tetrahedra, in every version', (t) => {
  const model = boxModel([4, 2, 2]);
  const isLeft = (corners) => corners.every((corner) => model.points[corner][0] < 0.3);
  const elements = model.elements.map((element) =>
    element.type === TYPES.tetrahedron ? { ...element, group: isLeft(element.corners) ? 8 : 9 } : element,
  );
  for (const version of [2.2, 4, 4.1]) {
    const topology = topologyOf(writeGmsh({ ...model, elements }, { version }));
    const [left, right] = topology.volumes;
    t.deepEqual([left.name, left.number, left.tetrahedra.length, right.tetrahedra.length], ['8', 8, 24, 72]);
    t.true(left.tetrahedra.every((tetrahedron) => centreOf(topology, tetrahedron)[0] < 0.25));
    t.true(right.tetrahedra.every((tetrahedron) => centreOf(topology, tetrahedron)[0] > 0.25));
  }
});

test('a volume in two groups is whole in both, as Gmsh writes it', (t) => {
  for (const name of readdirSync('test/fixtures/meshes').filter((file) => file.startsWith('duct-'))) {
    const { volumes } = topologyOf(readFileSync(`test/fixtures/meshes/${name}`));
    t.deepEqual(
      volumes.map(({ tetrahedra }) => tetrahedra.length),
      [24, 24],
      name,
    );
  }
});

test('the sides of an inner surface all lie behind it, or inside it if it is closed', (t) => {
  const model = boxModel([4, 4, 4]);
  const plain = topologyOf(writeGmsh(model));
  const key = (point) => point.join();
  const numbers = new Map(model.points.map((point, n) => [key(point), n]));
  const inCore = (tetrahedron) => centreOf(plain, tetrahedron).every((value) => Math.abs(value - 0.5) < 0.25);
  const behindPlane = (tetrahedron) => centreOf(plain, tetrahedron)[1] < 0.5;
  for (const behind of [inCore, behindPlane]) {
    const sides = [...plain.twinOfSide.keys()].filter(
      (side) => behind(side >> 2) && plain.twinOfSide[side] >= 0 && !behind(plain.twinOfSide[side] >> 2),
    );
    const faces = sides.map((side) => ({
      type: TYPES.triangle,
      group: 7,
      corners: cornersOfSide(plain.tetrahedra, side).map((p) => numbers.get(key(plain.points.slice(3 * p, 3 * p + 3)))),
    }));
    const { patches } = topologyOf(writeGmsh({ ...model, elements: [...faces, ...model.elements] }));
    t.deepEqual([[...patches[6].innerSides], patches[6].sides.length], [sides, 0]);
  }
});

test('parts that touch are told from parts that do not', (t) => {
  const twoBoxes = (gap) => {
    const [first, second] = [boxModel([2, 2, 2]), boxModel([3, 3, 3], { min: [1 + gap, 0, 0], max: [2, 1, 1] })];
    const moved = second.elements.map((element) => ({ ...element, corners: element.corners.map((n) => n + 27) }));
    const model = { ...first, points: [...first.points, ...second.points], elements: [...first.elements, ...moved] };
    return warningsOnMesh(topologyOf(writeGmsh(model))).join();
  };
  t.regex(twoBoxes(0), /2 parts.*touch at \(1, .*"xmin".*BooleanFragments/);
  t.regex(twoBoxes(0.1), /2 parts that share no vertex. They are solved side by side.$/);
  t.deepEqual(warningsOnMesh(topologyOf(writeGmsh(boxModel([2, 2, 2])))), []);
});
