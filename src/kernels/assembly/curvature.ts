// The shape of a curved surface; see solver/boundaries/curvature.ts. The faces around vertex v are the vectors
// normals[around[v]] up to around[v + 1].
import { areaOfSide, cornerAt, otherFace, outwardXY, outwardZ, vertexOf, volumeOf } from './mesh';
import {
  Float64s,
  Int32s,
  add,
  dot,
  get,
  greater,
  int,
  lane0,
  lane1,
  madd,
  scale,
  setInt,
  setVector,
  splat,
  sub,
  xy,
  z0,
  zero,
} from './simd';

/** Faces whose normals are further apart than 50° meet in an edge, and not in a curve. */
const SMOOTH = 0.6427876096865394;
const FLAT = 1e-6;

/** The side opposite corner k of a side. */
function cornerOf(side: i32, k: i32): i32 {
  return (side & ~3) + otherFace(side & 3, k);
}

/** Three for each side. */
export function listSideVertices(count: i32, sides: Int32s, vertices: Int32s): void {
  for (let n = 0; n < 3 * count; n++) setInt(vertices, n, vertexOf(cornerOf(int(sides, n / 3), n % 3)));
}

/** For each listed corner, 3n + k: the normal of side n, times its angle there. */
export function weighNormals(count: i32, corners: Int32s, sides: Int32s, normals: Float64s): void {
  for (let n = 0; n < count; n++) {
    const side = int(sides, int(corners, n) / 3);
    const k = int(corners, n) % 3;
    const o = cornerAt(cornerOf(side, k));
    const p = cornerAt(cornerOf(side, (k + 1) % 3));
    const q = cornerAt(cornerOf(side, (k + 2) % 3));
    let product: f64 = 0;
    for (let axis = 0; axis < 3; axis++) product += (get(p, axis) - get(o, axis)) * (get(q, axis) - get(o, axis));
    const factor = Math.atan2(2 * areaOfSide(side), product) / areaOfSide(side);
    setVector(normals, n, scale(outwardXY(side), factor), scale(outwardZ(side), factor));
  }
}

/** Keeps the sides that are curved, with six vectors each for addCurvatureStress. Returns how many they are. */
export function findCurvedShapes(
  count: i32,
  sides: Int32s,
  around: Int32s,
  normals: Float64s,
  curved: Int32s,
  shapes: Float64s,
): i32 {
  let kept = 0;
  for (let n = 0; n < count; n++) {
    const side = int(sides, n);
    const ownXY = f64x2.div(outwardXY(side), splat(areaOfSide(side)));
    const ownZ = f64x2.div(outwardZ(side), splat(areaOfSide(side)));
    let turn = zero();
    for (let k = 0; k < 3; k++) {
      // The mean normal of the faces that join this one smoothly.
      const corner = cornerOf(side, k);
      let sumXY = zero();
      let sumZ = zero();
      for (let face = int(around, vertexOf(corner)); face < int(around, vertexOf(corner) + 1); face++) {
        const fxy = xy(normals, face);
        const fz = z0(normals, face);
        if (dot(fxy, fz, ownXY, ownZ) <= SMOOTH * sqrt(dot(fxy, fz, fxy, fz))) continue;
        sumXY = add(sumXY, fxy);
        sumZ = add(sumZ, fz);
      }
      const size = splat(sqrt(dot(sumXY, sumZ, sumXY, sumZ)));
      const nxy = f64x2.div(sumXY, size);
      const nz = f64x2.div(sumZ, size);
      turn = greater(turn, greater(f64x2.abs(sub(nxy, ownXY)), f64x2.abs(sub(nz, ownZ))));
      setVector(shapes, 6 * kept + 2 * k, nxy, nz);
      // The hat function's gradient is −S_k / (3 |T|), of which the part along the face counts.
      const across = splat(-dot(outwardXY(corner), outwardZ(corner), ownXY, ownZ));
      const factor = -areaOfSide(side) / (3 * volumeOf(side >> 2));
      const gxy = scale(madd(outwardXY(corner), across, ownXY), factor);
      setVector(shapes, 6 * kept + 2 * k + 1, gxy, scale(madd(outwardZ(corner), across, ownZ), factor));
    }
    if (max(lane0(turn), lane1(turn)) >= FLAT) setInt(curved, kept++, side);
  }
  return kept;
}
