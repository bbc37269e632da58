// Where the flow along a wall is smooth; see solver/models/crosswind.ts. `sums` has six numbers a vertex.
import { areaOfSide, otherFace, verticesOf } from './mesh';
import {
  Float32s,
  Float64s,
  Int32s,
  addLanes,
  dot,
  get,
  int,
  lane0,
  lane1,
  lanes,
  scale,
  set,
  set32,
  xy,
  z0,
} from './simd';

/** Adds |S| × (u, 1, |u|²) of each side to its vertices. `slips` has a vector a side. */
export function addWallSlips(count: i32, sides: Int32s, slips: Float64s, sums: Float64s): void {
  for (let n = 0; n < count; n++) {
    const side = int(sides, n);
    const area = areaOfSide(side);
    for (let k = 0; k < 3; k++) {
      const at = 3 * int(verticesOf(side >> 2), otherFace(side & 3, k));
      addLanes(sums, at, scale(xy(slips, n), area));
      addLanes(sums, at + 1, scale(f64x2(lane0(z0(slips, n)), 1), area));
      addLanes(sums, at + 2, f64x2(area * dot(xy(slips, n), z0(slips, n), xy(slips, n), z0(slips, n)), 0));
    }
  }
}

/**
 * With s the variance of u over its mean square, least + (1 − least) s / (s + half) + more s² / (s² + turning²).
 * −1 away from the walls.
 */
export function findWallDamping(
  count: i32,
  least: f64,
  half: f64,
  more: f64,
  turning: f64,
  sums: Float64s,
  out: Float64s,
): void {
  for (let vertex = 0; vertex < count; vertex++) {
    const first = lanes(sums, 3 * vertex);
    const second = lanes(sums, 3 * vertex + 1);
    const square = lane1(second) * get(sums, 6 * vertex + 4);
    const mean = lane0(first) * lane0(first) + lane1(first) * lane1(first) + lane0(second) * lane0(second);
    const scatter = square > 0 ? max(0, 1 - mean / square) : 1;
    const smooth = least + ((1 - least) * scatter) / (scatter + half);
    const turned = (more * scatter * scatter) / (scatter * scatter + turning * turning);
    set(out, vertex, lane1(second) > 0 ? smooth + turned : -1);
  }
}

/** Gives each listed tetrahedron the mean of its vertices on walls. */
export function spreadWallDamping(count: i32, list: Int32s, onVertices: Float64s, weights: Float32s): void {
  for (let n = 0; n < count; n++) {
    let sum: f64 = 0;
    let corners: f64 = 0;
    for (let a = 0; a < 4; a++) {
      const value = get(onVertices, int(verticesOf(int(list, n)), a));
      if (value < 0) continue;
      sum += value;
      corners++;
    }
    set32(weights, int(list, n), <f32>(sum / corners));
  }
}
