// Turns the cells of a 3D mesh into tetrahedra.
import { InputError, formatPoint } from '../../../errors.js';
import { IndexSet } from '../../large-collections.js';
import { type FaceGroup, centroid } from '../../mesh.js';
import type { GroupMaker, Pieces } from '../builder.js';
import { checkSize } from '../limits.js';
import type { List } from '../list.js';
import { HEXAHEDRON, POLYHEDRON, PRISM, PYRAMID, type Shape, TETRAHEDRON } from '../shapes.js';
import type { SplitPattern } from './ranking.js';
import { type Cell, type Cells, Splitter, USABLE } from './splitter.js';
import { Untangler } from './untangle.js';

/** Each can pass the trouble on to the next layer of cells. */
const MOST_ROUNDS = 4;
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

class Solid {
  private readonly splitter: Splitter;
  private readonly tetrahedra: List<Int32Array>;
  private readonly shapes: Shape[];
  /** The place of the first cell of each shape, among all that are split. */
  private readonly offsets = new Map<Shape, number>();
  /** By place, where the tetrahedra of each cell start, and where the last end. */
  private readonly starts: Int32Array;
  /** The cells that have a sliver, or a piece that is inside out. */
  private doubtful: Cell[] = [];

  constructor(
    private readonly cells: Cells,
    pattern: SplitPattern,
    private readonly plainly: boolean,
  ) {
    const { source, elements } = cells;
    this.tetrahedra = elements.of(TETRAHEDRON);
    this.shapes = elements.shapes(3).filter((shape) => shape !== TETRAHEDRON);
    const expected = this.shapes.reduce((sum, shape) => sum + fewestPieces(cells, shape), 0);
    checkSize(source, this.tetrahedra.length / 4 + expected);
    this.tetrahedra.reserve(4 * expected);
    let count = 0;
    for (const shape of this.shapes) {
      this.offsets.set(shape, count);
      count += elements.count(shape);
    }
    this.starts = new Int32Array(count + 1).fill(this.tetrahedra.length / 4);
    this.splitter = new Splitter(cells, pattern, plainly);
  }

  /** Gives up, and takes back what it added, if splitting plainly leaves a piece inside out. */
  split(makeGroups: GroupMaker): Pieces | undefined {
    const { cells, tetrahedra, starts, offsets } = this;
    const givenPoints = cells.points.length;
    this.forEachCell((shape, index, place) => this.splitCell(shape, index, place));
    if (this.plainly && this.doubtful.length > 0) {
      [tetrahedra.length, cells.points.length] = [4 * starts[0], givenPoints];
      return undefined;
    }
    for (let round = 0; round < MOST_ROUNDS && this.doubtful.length > 0; round++) this.splitAgain();
    const groups = makeGroups((corners, triangles) => this.splitter.cutFace(corners, triangles));
    if (this.doubtful.length > 0) this.untangle(groups);
    const startOf = (shape: Shape, cell: number): number =>
      shape === TETRAHEDRON ? cell : starts[offsets.get(shape)! + cell];
    return { tetrahedra, groups, startOf, note: this.describe() };
  }

  private forEachCell(visit: (shape: Shape, index: number, place: number) => void): void {
    for (const [shape, offset] of this.offsets)
      for (let index = 0, count = this.cells.elements.count(shape); index < count; index++)
        visit(shape, index, offset + index);
  }

  private splitCell(shape: Shape, index: number, place: number): void {
    const evenness = this.splitter.splitCell(shape, index, this.tetrahedra);
    if (!(evenness > (this.plainly ? 0 : USABLE))) this.doubtful.push({ shape, index, place });
    checkSize(this.cells.source, (this.starts[place + 1] = this.tetrahedra.length / 4));
  }

  /** Cuts the faces of the doubtful cells anew, and splits again the cells on either side of them. */
  private splitAgain(): void {
    const { tetrahedra, starts } = this;
    const [old, oldStarts] = [tetrahedra.view().slice(), starts.slice()];
    const changed = this.splitter.reconsider(this.doubtful, (test) => {
      const nearby: Cell[] = [];
      this.forEachCell((shape, index, place) => {
        let at = 4 * starts[place];
        while (at < 4 * starts[place + 1] && !test(old[at])) at++;
        if (at < 4 * starts[place + 1]) nearby.push({ shape, index, place });
      });
      return nearby;
    });
    const places = new IndexSet(starts.length, [[...changed, ...this.doubtful].map(({ place }) => place)]);
    this.doubtful = [];
    tetrahedra.length = 4 * starts[0];
    this.forEachCell((shape, index, place) => {
      if (places.has(place)) return this.splitCell(shape, index, place);
      for (let at = 4 * oldStarts[place]; at < 4 * oldStarts[place + 1]; at++) tetrahedra.push(old[at]);
      starts[place + 1] = tetrahedra.length / 4;
    });
  }

  private untangle(groups: FaceGroup[]): void {
    const { tetrahedra, starts } = this;
    const { source, points } = this.cells;
    const untangler = new Untangler(points, tetrahedra, starts, groups);
    for (const { place } of this.doubtful) {
      if (untangler.mend(place)) continue;
      const corners = new Set(tetrahedra.values.subarray(4 * starts[place], 4 * starts[place + 1]));
      const where = formatPoint(centroid(points.values, [...corners]));
      throw new InputError(
        `${source}: the mesh is tangled: the cell at ${where} is flat, or its faces cut through each other.`,
      );
    }
    untangler.finish();
  }

  private describe(): string | undefined {
    const { starts } = this;
    const counts = new Map<Shape, number>();
    this.forEachCell((shape, index, place) => {
      const kind = shape === POLYHEDRON ? usualShapeOf(this.cells, index) : shape;
      if (starts[place + 1] > starts[place]) counts.set(kind, (counts.get(kind) ?? 0) + 1);
    });
    const pieces = starts[starts.length - 1] - starts[0] - (counts.get(TETRAHEDRON) ?? 0);
    counts.delete(TETRAHEDRON);
    const listed = [...counts].map(([{ plural }, count]) => `${plural}: ${count}`).join(', ');
    return listed ? `Cells were split into ${pieces} tetrahedra (${listed}).` : undefined;
  }
}

export function splitSolid(cells: Cells, makeGroups: GroupMaker, pattern: SplitPattern, plainly: boolean): Pieces {
  return new Solid(cells, pattern, plainly).split(makeGroups) ?? splitSolid(cells, makeGroups, pattern, false);
}
