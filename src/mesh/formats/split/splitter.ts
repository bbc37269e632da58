// Splits cells into tetrahedra that meet face to face. Each face is cut into triangles in a way that both of its cells
// agree on, and a cell is then the cone over those triangles: from a corner if it can be, and else from a new point.
import { InputError, formatPoint } from '../../../errors.js';
import { centroid } from '../../mesh.js';
import type { Elements, Rows } from '../elements.js';
import { List } from '../list.js';
import { POLYHEDRON, type Shape } from '../shapes.js';
import { carve } from './carve.js';
import { CellFaces } from './cell-faces.js';
import { splitColumn } from './columns.js';
import { deepestPoint } from './deepest-point.js';
import { MOST_CORNERS, PolygonCutter } from './polygons.js';
import { Ranking, type SplitPattern } from './ranking.js';
import { Front, addCone, evenness, isFolded } from './surfaces.js';
import { Viewpoints, smoothVolume } from './viewpoints.js';

/** A piece with less than this share of the mean one is a sliver. */
const EVEN_ENOUGH = 0.06;
/** Below this, a cell is worth splitting anew together with its neighbours. */
export const USABLE = 1e-3;
/** What counts as a sliver when splitting plainly, as a share of the whole cell. */
const THINNEST_PLAIN_PIECE = 0.01;
/** A hexahedron's surface. A larger cell has better pieces around its centre than around a corner. */
const MOST_TRIANGLES_FOR_A_CORNER = 12;
/** Carving is slow, and a sound mesh needs it seldom. This bounds the time that a damaged one takes. */
const MOST_HOPELESS_CELLS = 50;

export interface Cells {
  source: string;
  points: List<Float64Array>;
  elements: Elements;
}

export interface Cell {
  shape: Shape;
  /** Among the cells of its shape. */
  index: number;
  /** Among all that are split. */
  place: number;
}

export class Splitter {
  readonly ranking: Ranking;
  readonly cutter: PolygonCutter;
  private readonly faces: CellFaces;
  /** The triangles around the cell in hand. */
  private readonly surface = new List(Int32Array);
  private readonly trial = new List(Int32Array);
  private readonly best = new List(Int32Array);
  /** The coordinates that the best pieces add to the points. */
  private bestPoints = new Float64Array(0);
  private bestEvenness = -Infinity;
  private hopeless = 0;

  /** To split `plainly` is to try only the lowest corner and the centroid. */
  constructor(
    private readonly cells: Cells,
    pattern: SplitPattern,
    private readonly plainly = false,
  ) {
    const points = cells.points.view();
    this.ranking = new Ranking(points, pattern);
    this.cutter = new PolygonCutter(points, this.ranking, plainly);
    this.faces = new CellFaces(points, cells.elements);
  }

  cutFace(corners: Int32Array, triangles: List<Int32Array>): void {
    this.faces.loadFace(corners);
    this.cutRings(triangles);
  }

  /** Adds the cell's pieces, and returns their evenness. Unless they were made plainly, they are positively oriented. */
  splitCell(shape: Shape, cell: number, tetrahedra: List<Int32Array>): number {
    const { surface, best, faces } = this;
    if (!faces.loadCell(shape, cell)) this.refuse('the cell', 'does not close: its faces leave a gap');
    if (faces.rings.count === 0) return 1;
    surface.length = 0;
    this.cutRings(surface);
    if (surface.length < 12) this.refuse('the cell', 'has no volume');
    this.bestEvenness = -Infinity;
    best.length = 0;
    if (this.plainly) this.searchPlainly(this.cells.elements.cornersOf(shape, cell));
    else this.search(shape);
    if (best.length === 0) this.refuse('the cell', 'has no volume');
    const at = tetrahedra.extend(best.length);
    for (let k = 0; k < best.length; k++) tetrahedra.values[at + k] = best.values[k];
    if (this.bestPoints.length > 0) this.cells.points.append(this.bestPoints);
    return this.bestEvenness;
  }

  /**
   * Has the faces of the `doubtful` cells cut with regard to the cells beside them, and returns the cells that this
   * changes. `nearby` lists those that have a point for which the test holds.
   */
  reconsider(doubtful: Cell[], nearby: (test: (point: number) => boolean) => Cell[]): Cell[] {
    const { faces, cutter, cells } = this;
    const viewpoints = (cutter.viewpoints ??= new Viewpoints(cells.points.view()));
    const ringsOf = ({ shape, index }: Cell): Rows => (faces.loadCell(shape, index), faces.rings);
    for (const cell of doubtful) viewpoints.watch(ringsOf(cell));
    viewpoints.forgetEyes();
    this.hopeless = 0;
    return nearby((point) => viewpoints.touches(point)).filter((cell) => viewpoints.lookFrom(ringsOf(cell)));
  }

  private searchPlainly(corners: Int32Array): void {
    this.tryCorner(corners[this.ranking.lowest(corners)]);
    const pieces = this.best.length / 4;
    if (this.bestEvenness / pieces >= THINNEST_PLAIN_PIECE) return;
    // Shares of the whole cell are compared.
    this.bestEvenness *= this.surface.length / 3 / pieces;
    this.tryPoint(centroid(this.cells.points.values, corners));
  }

  /** From the cheapest way to the dearest, until one is good enough. */
  private search(shape: Shape): void {
    const { surface, faces, trial } = this;
    const { points } = this.cells;
    this.turnOutward();
    const small = surface.length <= 3 * MOST_TRIANGLES_FOR_A_CORNER && !isFolded(surface.values, surface.length);
    if (small && this.tryCorner(surface.values[this.ranking.lowest(surface.values, 0, surface.length)])) return;
    const corners = [...new Set(surface.view())].sort((a, b) => this.ranking.compare(a, b));
    if (small && corners.slice(1).some((corner) => this.tryCorner(corner))) return;
    trial.length = 0;
    if (shape === POLYHEDRON && splitColumn(faces.rings, surface, this, trial) && this.judge(points.length)) return;
    if (this.tryPoint(centroid(points.values, corners)) && this.bestEvenness > 3 * EVEN_ENOUGH) return;
    const front = Front.of(surface.values, surface.length);
    if (3 * front.triangles.length < surface.length) return;
    this.tryPoint(deepestPoint(points.values, front.triangles).point);
    if (this.bestEvenness >= USABLE || this.hopeless > MOST_HOPELESS_CELLS) return;
    const known = points.length;
    trial.length = 0;
    carve(points, front, trial);
    this.judge(known);
    this.hopeless = this.bestEvenness > 0 ? Math.max(0, this.hopeless - 1) : this.hopeless + 1;
  }

  private tryCorner(apex: number, known = this.cells.points.length): boolean {
    this.trial.length = 0;
    addCone(apex, this.surface.values, this.surface.length, this.trial);
    return this.judge(known);
  }

  private tryPoint(point: number[]): boolean {
    const { points } = this.cells;
    points.append(point);
    return this.tryCorner(points.length / 3 - 1, points.length - 3);
  }

  /** Keeps the trial if it is the best so far, and takes back the points that it added beyond the `known` coordinates. */
  private judge(known: number): boolean {
    const { trial, best } = this;
    const { points } = this.cells;
    const score = evenness(points.values, trial.values, 0, trial.length, !this.plainly);
    if (score > this.bestEvenness || best.length === 0) {
      this.bestEvenness = score;
      best.length = 0;
      best.extend(trial.length);
      for (let k = 0; k < trial.length; k++) best.values[k] = trial.values[k];
      if (points.length > known || this.bestPoints.length > 0)
        this.bestPoints = points.values.slice(known, points.length);
    }
    points.length = known;
    return score >= EVEN_ENOUGH;
  }

  private turnOutward(): void {
    const { values, length } = this.surface;
    const volume = smoothVolume(this.cells.points.values, this.faces.rings);
    if (!(Math.abs(volume) > 0 && Math.abs(volume) < Infinity)) this.refuse('the cell', 'has no volume');
    for (let k = 0; volume < 0 && k < length; k += 3) {
      const second = values[k + 1];
      values[k + 1] = values[k + 2];
      values[k + 2] = second;
    }
  }

  private cutRings(triangles: List<Int32Array>): void {
    const { items, starts, count } = this.faces.rings;
    for (let face = 0; face < count; face++) {
      const from = starts.values[face];
      const to = starts.values[face + 1];
      if (to - from > MOST_CORNERS) this.refuse('a face', `has more than ${MOST_CORNERS} corners`);
      this.cutter.cut(items.values, from, to, triangles);
    }
  }

  private refuse(what: string, cause: string): never {
    const where = formatPoint(centroid(this.cells.points.values, [...new Set(this.faces.rings.items.view())]));
    throw new InputError(`${this.cells.source}: ${what} at ${where} ${cause}.`);
  }
}
