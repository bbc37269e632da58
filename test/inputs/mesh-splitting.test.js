import test from 'ava';
import fc from 'fast-check';
import { surveyMesh } from '../../dist/mesh/survey.js';
import { writeFluent, writePolyMesh } from '../support/formats/files.js';
import { PointList, brick, ductModel, faceBlocks, facesOf, keyOf, withPatches } from '../support/formats/models.js';
import { readAny } from '../support/formats/reading.js';
import { TYPES, areasOf, chunks, surveyOf, writeGmsh } from '../support/meshes.js';
import { settings } from '../support/mutations.js';
import { near } from '../support/solve.js';

/** Faces that did not conform would show as an unnamed patch, and overlaps as too much volume. */
async function fills(t, content, volume, area) {
  const survey = surveyMesh(await readAny(content));
  near(t, survey.volume, volume, 1e-12);
  t.deepEqual(Object.keys(survey.patches), ['walls']);
  if (area) near(t, survey.patches.walls.area, area, 1e-12);
  return survey;
}

function prism({ at }, outline, [low, high], lift = () => 0) {
  const [foot, top] = [low, high].map((z) => outline.map(([x, y]) => at([x, y, z + lift(x, y, z)])));
  const sides = foot.map((_, k) => [foot[k], foot[(k + 1) % foot.length], top[(k + 1) % foot.length], top[k]]);
  return { faces: [foot.toReversed(), top, ...sides] };
}

const pairs = (text) => text.split(' ').map((pair) => [...pair].map(Number));

/** Merges the cells that have one label. */
function merged({ points, cells }, labelOf) {
  const groups = {};
  cells.forEach((cell, n) => (groups[labelOf(n)] ??= []).push(cell));
  const outer = (members) =>
    [...facesOf({ cells: members }).values()].filter(({ neighbour }) => neighbour < 0).map(({ ring }) => ring);
  return withPatches({ points, cells: Object.values(groups).map((members) => ({ faces: outer(members) })) });
}

test('bricks are cut without new points, and symmetrically unless the case is periodic', async (t) => {
  const content = writePolyMesh(ductModel([4, 4, 2]));
  const isSymmetric = ({ points, tetrahedra }, axis, length) => {
    const listed = (place) =>
      chunks(tetrahedra, 4).map((corners) =>
        corners
          .map((p) => [...points.subarray(3 * p, 3 * p + 3)].map(place).join())
          .sort()
          .join(' '),
      );
    return (
      listed((x) => x)
        .sort()
        .join() ===
      listed((x, k) => (k === axis ? length - x : x))
        .sort()
        .join()
    );
  };
  const mirrored = await readAny(content);
  t.is(mirrored.points.length, 3 * 75);
  t.true([2, 1, 1].every((length, axis) => isSymmetric(mirrored, axis, length)));
  t.false(isSymmetric(await readAny(content, { periodic: true }), 1, 1));
});

test('hanging nodes are found where the faces beside them leave them out', async (t) => {
  const list = new PointList();
  const fine = pairs('000 010 001 011 100 110 101 111').map(([x, y, z]) =>
    brick(list, [2 + x, y, z], [3 + x, y + 1, z + 1]),
  );
  const facing = (test) =>
    fine
      .flatMap(({ faces }) => faces.filter((ring) => ring.every((p) => test(list.points[p]))))
      .map((ring) => ring.toReversed());
  // The cell at the far corner touches the fine ones along an edge only.
  const [left, above, corner] = pairs('00 22 02').map(([x, y]) => brick(list, [x, y, 0], [x + 2, y + 2, 2]));
  const parents = [left.faces[3], above.faces[2]];
  left.faces.splice(3, 1, ...facing(([x]) => x === 2));
  above.faces.splice(2, 1, ...facing(([, y]) => y === 2));
  const model = withPatches({ points: list.points, cells: [...fine, left, above, corner] });
  await fills(t, writePolyMesh(model), 32, 64);

  // Fluent keeps the faces that were divided, and marks them as parents.
  const blocks = [
    ...faceBlocks(model),
    { name: 'parents', faces: parents.map((ring, n) => ({ ring, owner: 8 + n, neighbour: -1 })) },
  ];
  const last = blocks.reduce((sum, { faces }) => sum + faces.length, 0);
  const extra = `(59 (${(last - 1).toString(16)} ${last.toString(16)} c a)(4 1 2 3 4 4 5 6 7 8))`;
  await fills(t, writeFluent(model, { blocks, extra }), 32, 64);
});

test('concave prisms need no new point, however thin and warped', async (t) => {
  const outlines = ['00 30 33 23 21 11 13 03', '11 21 23 13'].map(pairs);
  for (const [thickness, lift] of [
    [1, () => 0],
    [1e-3, (x, y) => 0.1 * x * y],
  ]) {
    const list = new PointList();
    const cells = [0, 1].flatMap((layer) =>
      outlines.map((outline) => prism(list, outline, [layer * thickness, (layer + 1) * thickness], lift)),
    );
    const survey = surveyMesh(await readAny(writePolyMesh(withPatches({ points: list.points, cells }))));
    near(t, survey.volume, 18 * thickness, 1e-9);
    t.like(survey, { vertices: list.points.length, tetrahedra: 2 * 3 * 8 });
  }
});

test('a cell that no point sees all of is filled, with or without neighbours', async (t) => {
  const grid = ductModel([3, 3, 2]);
  const inHook = (n) => {
    const [x, y, z] = grid.points[grid.cells[n].corners[0]];
    return z === 0 ? !(x > 0.5 && x < 1 && y > 0) : x === 0 && y > 0.5;
  };
  await fills(t, writePolyMesh(merged(grid, (n) => (inHook(n) ? 'hook' : n))), 2, 10);
  const alone = { ...grid, cells: grid.cells.filter((_, n) => inHook(n)) };
  await fills(t, writePolyMesh(merged(alone, () => 'hook')), (2 * 8) / 18);
});

test('warped bricks that are merged at random into polyhedra fill their box', async (t) => {
  const grid = ductModel([4, 3, 3]);
  const inner = [...facesOf(grid).values()].filter(({ neighbour }) => neighbour >= 0);
  const shift = fc.noBias(fc.integer({ min: -300, max: 300 })).map((value) => value / 1000);
  const shifts = fc.array(shift, { minLength: 3 * grid.points.length, maxLength: 3 * grid.points.length });
  await fc.assert(
    fc.asyncProperty(shifts, fc.shuffledSubarray(inner, { minLength: 8, maxLength: 16 }), async (moves, joins) => {
      const points = grid.points.map((point, n) =>
        point.map((x, axis) => (x === 0 || x === (axis ? 1 : 2) ? x : x + moves[3 * n + axis] / (axis ? 3 : 2))),
      );
      let labels = grid.cells.map((_, n) => n);
      for (const { owner, neighbour } of joins)
        labels = labels.map((label) => (label === labels[owner] ? labels[neighbour] : label));
      await fills(t, writePolyMesh(merged({ ...grid, points }, (n) => labels[n])), 2, 10);
    }),
    settings(15),
  );
});

test('a cell whose faces cut through each other takes room from its neighbours', async (t) => {
  // The thin middle layer is twisted. Its roof goes through its floor if they are cut along opposite diagonals.
  const list = new PointList();
  const lift = (x, y, z) => (Math.abs(z) === 2 ? 0 : 0.001 * (x - 2) * (y - 2));
  const cells = [
    [-2, 0],
    [0, 0.006],
    [0.006, 2],
  ].map((levels) => prism(list, pairs('00 40 44 04'), levels, lift));
  const [floor, roof] = [cells[0], cells[1]].map(({ faces }) => faces[1]);
  const cutAlong = (face, first) => (ring) => {
    if (keyOf(ring) !== keyOf(face)) return [ring];
    const [a, b, c, d] = [0, 1, 2, 3].map((k) => ring[(ring.indexOf(face[first]) + k) % 4]);
    return [
      [a, b, c],
      [a, c, d],
    ];
  };
  for (const first of [0, 1]) {
    // The floor can be cut to suit the roof, unless the file has cut it too.
    for (const cutFloor of [(ring) => [ring], cutAlong(floor, 1 - first)]) {
      const cut = cells.map(({ faces }) => ({ faces: faces.flatMap(cutAlong(roof, first)).flatMap(cutFloor) }));
      await fills(t, writePolyMesh(withPatches({ points: list.points, cells: cut })), 64);
    }
  }
});

test('a concave quadrangle in a Gmsh mesh is cut along the diagonal that lies inside it', (t) => {
  for (const turn of [0, 1, 2, 3]) {
    const outline = [
      [0, 0],
      [4, 0],
      [1, 1],
      [0, 4],
    ].map(
      ([x, y]) =>
        [
          [x, y],
          [-y, x],
          [-x, -y],
          [y, -x],
        ][turn],
    );
    const points = [0, 1].flatMap((z) => outline.map((point) => [...point, z]));
    const survey = surveyOf(
      writeGmsh({ points, elements: [{ type: TYPES.hexahedron, group: 1, corners: [0, 1, 2, 3, 4, 5, 6, 7] }] }),
    );
    near(t, survey.volume, 4, 1e-12);
    near(t, areasOf(survey).unnamed, 16 + 2 * Math.sqrt(10), 1e-9);
  }
});
