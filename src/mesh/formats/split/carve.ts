// For a cell so concave that no point sees all of it: cuts tetrahedra off, as an advancing front does, until one does.
import type { List } from '../list.js';
import { deepestPoint } from './deepest-point.js';
import { cross, dot, minus, pointAt } from '../../vectors.js';
import { type Front, type Triangle, addCone, facesOf, volumeOver } from './surfaces.js';

/** The search grows with the cube of the surface. */
const MOST_TRIANGLES = 300;
/** Of the mean volume over a triangle. */
const SMALLEST_PIECE = 1e-3;
const GRAZING = 1e-6;

/** The part of a polygon or segment, in barycentric coordinates, where all of them are at least `margin`. */
function clip(corners: number[][], margin: number): number[][] {
  let kept = corners;
  for (let k = 0; k < 4 && kept.length > 0; k++) {
    kept = kept.flatMap((from, n, all) => {
      const to = all[(n + 1) % all.length];
      const share = (margin - from[k]) / (to[k] - from[k]);
      const crossing = from[k] >= margin !== to[k] >= margin ? [from.map((x, i) => x + share * (to[i] - x))] : [];
      return from[k] >= margin ? [from, ...crossing] : crossing;
    });
  }
  return kept;
}

/** Whether the front stays clear of a tetrahedron, but for the corners, edges and faces that they share. */
function isClear(points: Float64Array, piece: number[], triangles: Triangle[]): boolean {
  const [a, b, c, d] = piece;
  const volume = volumeOver(points, a, b, c, d);
  const faces = facesOf(piece, 0);
  return triangles.every((triangle) => {
    const corners = triangle.map((point) => faces.map((face) => volumeOver(points, point, ...face) / volume));
    if (faces.some((_, k) => corners.every((weights) => weights[k] < -GRAZING))) return true;
    if (clip(corners, GRAZING).length > 0) return false;
    return triangle.every((point, k) => {
      const next = (k + 1) % 3;
      if (piece.includes(point) && piece.includes(triangle[next])) return true;
      const shared = Math.max(piece.indexOf(point), piece.indexOf(triangle[next]));
      return clip([corners[k], corners[next]], -GRAZING).every((weights) => weights[shared] > 0.99);
    });
  });
}

/** How far behind the triangle the centre of the sphere through it and the apex lies. The least is Delaunay's choice. */
function sphereDepth(points: Float64Array, triangle: Triangle, apex: number): number {
  const [o, p, q, r] = [...triangle, apex].map((point) => pointAt(points, point));
  const [u, v, w] = [p, q, r].map((point) => minus(point, o));
  const normal = cross(u, v);
  const along = dot(u, u) * dot(cross(v, w), normal) + dot(v, v) * dot(cross(w, u), normal);
  return -(along + dot(w, w) * dot(normal, normal)) / (dot(w, normal) * Math.hypot(...normal));
}

function nextPiece(points: Float64Array, front: Front, smallest: number): number[] | undefined {
  const { triangles } = front;
  const corners = [...new Set(triangles.flat())];
  for (const triangle of triangles) {
    const found = corners
      .filter((apex) => volumeOver(points, apex, ...triangle) > smallest)
      .map((apex) => ({ piece: [apex, ...triangle], depth: sphereDepth(points, triangle, apex) }))
      .sort((a, b) => a.depth - b.depth)
      .find(({ piece }) => isClear(points, piece, triangles));
    if (found) return found.piece;
  }
}

/** The sheets of a surface that share no edge. */
function sheetsOf(triangles: Triangle[]): Triangle[][] {
  const left = new Set(triangles);
  const sheets: Triangle[][] = [];
  for (const seed of left) {
    const sheet = [seed];
    left.delete(seed);
    for (const member of sheet) {
      for (const other of left) {
        if (other.filter((point) => member.includes(point)).length < 2) continue;
        left.delete(other);
        sheet.push(other);
      }
    }
    sheets.push(sheet);
  }
  return sheets;
}

/** Fills the front with pieces. Where it gets stuck, those that fill the rest may be flat or inside out. */
export function carve(points: List<Float64Array>, front: Front, pieces: List<Int32Array>): void {
  const { triangles } = front;
  const volume = triangles.reduce((sum, triangle) => sum + volumeOver(points.values, triangles[0][0], ...triangle), 0);
  const smallest = (SMALLEST_PIECE * Math.abs(volume)) / triangles.length;
  for (let left = triangles.length <= MOST_TRIANGLES ? 3 * triangles.length : 0; left > 0; left--) {
    const piece = nextPiece(points.values, front, smallest);
    if (!piece) break;
    pieces.append(piece);
    front.exclude(piece);
  }
  for (const sheet of triangles.length <= MOST_TRIANGLES ? sheetsOf(front.triangles) : [triangles]) {
    points.append(deepestPoint(points.values, sheet).point);
    addCone(points.length / 3 - 1, sheet.flat(), 3 * sheet.length, pieces);
  }
}
