// Splits cells into tetrahedra that meet face to face. All points are ranked, and every quadrangle is cut through its
// lowest corner, so neighbours agree. A cell is then the cone from its own lowest corner over the faces away from it.
import type { List } from './list.js';
import { OBLIQUE, centroid, measureTetrahedron } from '../mesh.js';
import type { Shape } from './shapes.js';

/** A piece with less than this share of its cell's volume is a sliver, or inside out. */
const THINNEST_PIECE = 0.01;
const QUADRANGLE = [0, 1, 2, 3];

export class Splitter {
  /** Up to twelve tetrahedra. */
  private readonly pieces = new Int32Array(48);
  private readonly areas = new Float64Array(12);
  /** Ranking by position, not by number, cuts periodic faces alike, whatever the file's numbering. */
  private readonly heights: Float64Array;

  constructor(private readonly points: List<Float64Array>) {
    const { values } = points;
    this.heights = new Float64Array(points.length / 3);
    for (let i = 0; i < points.length; i++) this.heights[(i / 3) | 0] += (values[i] - values[i % 3]) * OBLIQUE[i % 3];
  }

  splitQuadrangles(corners: Int32Array, triangles: List<Int32Array>): void {
    for (let at = 0; at < corners.length; at += 4) {
      const length = this.cone(-1, corners, at, QUADRANGLE, 0);
      for (let piece = 0; piece < length; piece += 4) triangles.append(this.pieces.subarray(piece + 1, piece + 4));
    }
  }

  /** Returns where the tetrahedra of each cell start, and where the last end. */
  splitCells(shape: Shape, corners: Int32Array, tetrahedra: List<Int32Array>): Int32Array {
    const starts = new Int32Array(corners.length / shape.corners + 1).fill(tetrahedra.length / 4);
    const all = Array.from({ length: shape.corners }, (_, corner) => corner);
    for (let at = 0; at < corners.length; at += shape.corners) {
      const apex = this.chooseApex(corners[at + this.lowest(corners, at, all)], corners, at, shape);
      const length = this.coneOverFaces(apex, corners, at, shape);
      // A cell that has collapsed altogether is left for the topology to report.
      if (length === 0) tetrahedra.append(corners.subarray(at, at + 4));
      const first = tetrahedra.extend(length);
      for (let k = 0; k < length; k++) tetrahedra.values[first + k] = this.pieces[k];
      starts[at / shape.corners + 1] = tetrahedra.length / 4;
    }
    return starts;
  }

  /** The corner, unless the cell is so warped that a new point at its centre gives better pieces. */
  private chooseApex(corner: number, corners: Int32Array, at: number, shape: Shape): number {
    const { points } = this;
    const fromCorner = this.thinnestShare(this.coneOverFaces(corner, corners, at, shape));
    if (fromCorner >= THINNEST_PIECE) return corner;
    const centre = points.length / 3;
    points.append(centroid(points.values, corners.subarray(at, at + shape.corners)));
    if (this.thinnestShare(this.coneOverFaces(centre, corners, at, shape)) > fromCorner) return centre;
    points.length -= 3;
    return corner;
  }

  /** The place in `among` of the lowest corner. */
  private lowest(corners: Int32Array, at: number, among: number[]): number {
    let best = 0;
    for (let k = 1; k < among.length; k++) {
      const point = corners[at + among[k]];
      const rival = corners[at + among[best]];
      if ((this.heights[point] - this.heights[rival] || point - rival) < 0) best = k;
    }
    return best;
  }

  private coneOverFaces(apex: number, corners: Int32Array, at: number, { faces }: Shape): number {
    let length = 0;
    for (const face of faces) length = this.cone(apex, corners, at, face, length);
    return length;
  }

  /** Adds to the pieces a tetrahedron over each triangle of the face, unless two of its corners are one point. */
  private cone(apex: number, corners: Int32Array, at: number, face: number[], filled: number): number {
    const { pieces } = this;
    const first = this.lowest(corners, at, face);
    const a = corners[at + face[first]];
    let length = filled;
    for (let k = first + 1; k < first + face.length - 1; k++) {
      const b = corners[at + face[k % face.length]];
      const c = corners[at + face[(k + 1) % face.length]];
      if (apex === a || apex === b || apex === c || a === b || b === c || c === a) continue;
      pieces[length++] = apex;
      pieces[length++] = a;
      pieces[length++] = b;
      pieces[length++] = c;
    }
    return length;
  }

  /** Of the cell's volume; negative if a piece is inside out. */
  private thinnestShare(length: number): number {
    let total = 0;
    let least = Infinity;
    let most = -Infinity;
    for (let t = 0; t < length / 4; t++) {
      const volume = measureTetrahedron(this.points.values, this.pieces, t, this.areas);
      total += volume;
      least = Math.min(least, volume);
      most = Math.max(most, volume);
    }
    return total === 0 ? -Infinity : (total > 0 ? least : most) / total;
  }
}
