// A tetrahedron's weight in the projection: how readily its fluid answers a pressure gradient. It is 1 without weights.
// `axial` weights are vectors, with a weight along each axis.
import { OptionalFloat64s, broadcast, splat, xy, z0 } from './simd';

export function weightXY(weights: OptionalFloat64s, axial: bool, t: i32): v128 {
  return weights ? (axial ? xy(weights, t) : broadcast(weights, t)) : splat(1);
}

export function weightZ(weights: OptionalFloat64s, axial: bool, t: i32): v128 {
  return weights ? (axial ? z0(weights, t) : broadcast(weights, t)) : splat(1);
}
