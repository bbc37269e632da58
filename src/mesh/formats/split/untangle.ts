// A cell whose faces cut through each other cannot be filled by itself. Its cavity is widened into its neighbours,
// a tetrahedron at a time, until one point sees the whole of it. The boundary and the named faces stay as they are.
import { LargeMap } from '../../large-collections.js';
import type { FaceGroup } from '../../mesh.js';
import { List } from '../list.js';
import { deepestPoint } from './deepest-point.js';
import { USABLE } from './splitter.js';
import { Front, type Triangle, addCone, evenness, keyOf, volumeAt } from './surfaces.js';

const MOST_ROUNDS = 30;
const MOST_TRIANGLES = 600;
/** Points with more tetrahedra than this around them belong to a damaged mesh. */
const MOST_AROUND_A_POINT = 2000;

export class Untangler {
  /** The tetrahedra around each point: first[point] starts a chain of sides, which `next` continues. */
  private readonly first = new List(Int32Array);
  private readonly next = new List(Int32Array);
  /** Per tetrahedron: the cell that it belongs to, or −1 once it has been replaced. */
  private readonly cells = new List(Int32Array);
  private readonly named = new LargeMap<string, true>();

  /** The tetrahedra of cell c are those from starts[c] up to starts[c + 1]. Those before starts[0] are left alone. */
  constructor(
    private readonly points: List<Float64Array>,
    private readonly tetrahedra: List<Int32Array>,
    private readonly starts: Int32Array,
    groups: FaceGroup[],
  ) {
    this.cells.extend(starts[0]);
    this.next.extend(4 * starts[0]);
    for (let cell = 0; cell + 1 < starts.length; cell++) this.register(starts[cell + 1], cell);
    for (const { triangles } of groups)
      for (let k = 0; k < triangles.length; k += 3)
        this.named.set(keyOf([triangles[k], triangles[k + 1], triangles[k + 2]]), true);
  }

  /** Returns whether the cell's tetrahedra are all positive afterwards. */
  mend(cell: number): boolean {
    const { points, tetrahedra, starts } = this;
    const own = Array.from({ length: starts[cell + 1] - starts[cell] }, (_, n) => starts[cell] + n).filter(
      (t) => this.cells.values[t] >= 0,
    );
    const volumes = own.map((t) => volumeAt(points.values, tetrahedra.values, 4 * t));
    const mean = volumes.reduce((sum, volume) => sum + Math.abs(volume), 0) / own.length;
    const thin = own.filter((_, n) => !(volumes[n] > USABLE * mean));
    if (thin.length === 0 || this.refill(own, cell)) return true;
    return thin.every(
      (t) =>
        this.cells.values[t] < 0 ||
        this.refill([t], cell) ||
        volumeAt(points.values, tetrahedra.values, 4 * t) > 1e-9 * mean,
    );
  }

  /** Drops what was replaced, and puts each cell's tetrahedra together again. */
  finish(): void {
    const { tetrahedra, starts } = this;
    const cells = this.cells.view();
    const old = tetrahedra.view().slice();
    const given = starts[0];
    starts.fill(0, 1);
    for (let t = given; t < cells.length; t++) if (cells[t] >= 0) starts[cells[t] + 1]++;
    for (let cell = 1; cell < starts.length; cell++) starts[cell] += starts[cell - 1];
    const places = starts.slice();
    for (let t = given; t < cells.length; t++) {
      if (cells[t] < 0) continue;
      const at = 4 * places[cells[t]]++;
      for (let k = 0; k < 4; k++) tetrahedra.values[at + k] = old[4 * t + k];
    }
    tetrahedra.length = 4 * starts[starts.length - 1];
  }

  private refill(seeds: number[], cell: number): boolean {
    const { points, tetrahedra } = this;
    const cavity = new Set(seeds);
    const front = new Front();
    for (const t of cavity) front.include(tetrahedra.values, 4 * t);
    for (let round = 0; round < MOST_ROUNDS; round++) {
      const { triangles } = front;
      if (triangles.length === 0 || triangles.length > MOST_TRIANGLES) return false;
      const { point, shares } = deepestPoint(points.values, triangles);
      if (shares.every((share) => share >= USABLE)) {
        const from = tetrahedra.length;
        points.append(point);
        addCone(points.length / 3 - 1, triangles.flat(), 3 * triangles.length, tetrahedra);
        for (const t of cavity) this.cells.values[t] = -1;
        this.register(tetrahedra.length / 4, cell);
        return evenness(points.values, tetrahedra.values, from, tetrahedra.length) > 0;
      }
      const beyond = triangles
        .filter((triangle, n) => !(shares[n] >= USABLE) && !this.named.has(keyOf(triangle)))
        .map((triangle) => this.findBehind(triangle, cavity))
        .filter((t) => t >= 0);
      if (beyond.length === 0) return false;
      for (const t of new Set(beyond)) {
        cavity.add(t);
        front.include(tetrahedra.values, 4 * t);
      }
    }
    return false;
  }

  /** The tetrahedron outside the cavity that has this face, or −1. */
  private findBehind([a, b, c]: Triangle, cavity: Set<number>): number {
    let side = this.first.values[a];
    for (let left = MOST_AROUND_A_POINT; side >= 0 && left > 0; side = this.next.values[side], left--) {
      const t = side >> 2;
      const corners = this.tetrahedra.values.subarray(4 * t, 4 * t + 4);
      if (this.cells.values[t] >= 0 && !cavity.has(t) && corners.includes(b) && corners.includes(c)) return t;
    }
    return -1;
  }

  /** Takes in the tetrahedra up to `end`, as part of a cell. */
  private register(end: number, cell: number): void {
    const { first, next, cells, tetrahedra } = this;
    while (first.length < this.points.length / 3) first.push(-1);
    while (cells.length < end) cells.push(cell);
    for (let side = next.length; side < 4 * end; side++) {
      next.push(first.values[tetrahedra.values[side]]);
      first.values[tetrahedra.values[side]] = side;
    }
  }
}
