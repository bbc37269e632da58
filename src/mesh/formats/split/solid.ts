// Turns the cells of a 3D mesh into tetrahedra.
import { InputError, formatPoint } from '../../../errors.js';
import { type FaceGroup, centroid } from '../../mesh.js';
import type { GroupMaker, Pieces } from '../builder.js';
import { checkSize } from '../limits.js';
import { HEXAHEDRON, POLYHEDRON, PRISM, PYRAMID, type Shape, TETRAHEDRON } from '../shapes.js';
import type { SplitPattern } from './ranking.js';
import { type Cells, Splitter, USABLE } from './splitter.js';
import { Untangler } from './untangle.js';

const USUAL_SHAPES = [TETRAHEDRON, PYRAMID, PRISM, HEXAHEDRON].map((shape) => ({
  shape,
  faces: shape.faces.length,
  corners: shape.faces.flat().length,
}));

/** From a corner, a pyramid gives two pieces, a prism three and a hexahedron six. */
function fewestPieces({ elements }: Cells, shape: Shape): number {
  if (shape === POLYHEDRON) return Math.max(0, elements.polyhedra.items.length - 3 * elements.polyhedra.count);
  return elements.count(shape) * [1, 2, 3, 0, 6][shape.corners - 4];
}

/** A file that lists only faces has cells of the usual shapes among its polyhedra. */
function usualShapeOf({ elements: { polyhedra, polygons } }: Cells, cell: number): Shape {
  const faces = polyhedra.row(cell);
  let corners = 0;
  for (const face of faces) corners += polygons.lengthOf(face < 0 ? ~face : face);
  return USUAL_SHAPES.find((usual) => usual.faces === faces.length && usual.corners === corners)?.shape ?? POLYHEDRON;
}

function untangle(cells: Cells, starts: Int32Array, doubtful: number[], groups: FaceGroup[]): void {
  const tetrahedra = cells.elements.of(TETRAHEDRON);
  const untangler = new Untangler(cells.points, tetrahedra, starts, groups);
  for (const cell of doubtful) {
    if (untangler.mend(cell)) continue;
    const corners = new Set(tetrahedra.values.subarray(4 * starts[cell], 4 * starts[cell + 1]));
    const where = formatPoint(centroid(cells.points.values, [...corners]));
    throw new InputError(
      `${cells.source}: the mesh is tangled: the cell at ${where} is flat, or its faces cut through each other.`,
    );
  }
  untangler.finish();
}

/** If `plainly` is asked for and leaves a piece inside out, the whole mesh is split again with more care. */
export function splitSolid(cells: Cells, makeGroups: GroupMaker, pattern: SplitPattern, plainly: boolean): Pieces {
  const { source, points, elements } = cells;
  const tetrahedra = elements.of(TETRAHEDRON);
  const [given, givenPoints] = [tetrahedra.length / 4, points.length];
  const shapes = elements.shapes(3).filter((shape) => shape !== TETRAHEDRON);
  const expected = shapes.reduce((sum, shape) => sum + fewestPieces(cells, shape), 0);
  checkSize(source, given + expected);
  tetrahedra.reserve(4 * expected);
  const splitter = new Splitter(cells, pattern, plainly);
  const groups = makeGroups((corners, triangles) => splitter.cutFace(corners, triangles));

  const starts = new Int32Array(shapes.reduce((sum, shape) => sum + elements.count(shape), 1)).fill(given);
  const offsets = new Map<Shape, number>();
  const doubtful: number[] = [];
  const counts = new Map<Shape, number>();
  let place = 0;
  for (const shape of shapes) {
    offsets.set(shape, place);
    for (let cell = 0, count = elements.count(shape); cell < count; cell++) {
      const evenness = splitter.splitCell(shape, cell, tetrahedra);
      if (plainly && !(evenness > 0)) {
        [tetrahedra.length, points.length] = [4 * given, givenPoints];
        return splitSolid(cells, makeGroups, pattern, false);
      }
      if (!plainly && !(evenness >= USABLE)) doubtful.push(place);
      starts[++place] = tetrahedra.length / 4;
      const kind = shape === POLYHEDRON ? usualShapeOf(cells, cell) : shape;
      if (starts[place] > starts[place - 1]) counts.set(kind, (counts.get(kind) ?? 0) + 1);
      checkSize(source, starts[place]);
    }
  }
  if (doubtful.length > 0) untangle(cells, starts, doubtful, groups);
  const whole = counts.get(TETRAHEDRON) ?? 0;
  counts.delete(TETRAHEDRON);
  const listed = [...counts].map(([{ plural }, count]) => `${plural}: ${count}`).join(', ');
  return {
    tetrahedra,
    groups,
    startOf: (shape, cell) => (shape === TETRAHEDRON ? cell : starts[offsets.get(shape)! + cell]),
    note: listed ? `Cells were split into ${tetrahedra.length / 4 - given - whole} tetrahedra (${listed}).` : undefined,
  };
}
