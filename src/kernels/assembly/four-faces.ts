// A tetrahedron in single precision, with its four faces in the four lanes of a vector. Face a meets face a xor k at
// an interface, so for k = 1, 2 and 3 a shuffle brings each face the value across it, and no sum runs along a vector.
import { activeTetrahedra, areasOf, faceDrift, hasFrames, interfaceDrift } from './mesh';
import {
  Float32s,
  Float64s,
  firstLanes,
  get,
  lanes,
  madd32,
  narrow,
  record,
  secondLanes,
  set32,
  setLanes,
  swapped,
  xy,
  z0,
} from './simd';

/** Twelve singles a tetrahedron: the x of its four areas, then y, then z. */
export function narrowAreas(out: Float32s): void {
  for (let t = 0; t < activeTetrahedra; t++)
    for (let a = 0; a < 4; a++)
      for (let axis = 0; axis < 3; axis++) set32(out, 12 * t + 4 * axis + a, <f32>get(areasOf(t), 3 * a + axis));
}

/** Works in place too. */
export function narrowVectors(count: i32, field: Float64s, out: Float32s): void {
  for (let i = 0; i < count; i++) setLanes(out, i, narrow(xy(field, i), z0(field, i)));
}

export function areasAlong(axis: i32, areas: Float32s, t: i32): v128 {
  return lanes(record(areas, t, 48), axis);
}

export function across(k: i32, v: v128): v128 {
  if (k == 1) return v128.shuffle<f32>(v, v, 1, 0, 3, 2);
  return k == 2 ? swapped(v) : v128.shuffle<f32>(v, v, 3, 2, 1, 0);
}

/** The value across the interface less the face's own. */
export function rise(k: i32, v: v128): v128 {
  return f32x4.sub(across(k, v), v);
}

/** In every lane. */
export function sumOfFaces(v: v128): v128 {
  const pairs = f32x4.add(v, across(1, v));
  return f32x4.add(pairs, across(2, pairs));
}

export function times(v: v128, factor: f32): v128 {
  return f32x4.mul(v, f32x4.splat(factor));
}

export function dots(ax: v128, ay: v128, az: v128, bx: v128, by: v128, bz: v128): v128 {
  return madd32(madd32(f32x4.mul(ax, bx), ay, by), az, bz);
}

/** Lane `axis` of each of four vectors. */
export function column(axis: i32, a: v128, b: v128, c: v128, d: v128): v128 {
  const first = axis < 2 ? v128.shuffle<f32>(a, b, 0, 4, 1, 5) : v128.shuffle<f32>(a, b, 2, 6, 3, 7);
  const second = axis < 2 ? v128.shuffle<f32>(c, d, 0, 4, 1, 5) : v128.shuffle<f32>(c, d, 2, 6, 3, 7);
  return axis & 1 ? secondLanes(first, second) : firstLanes(first, second);
}

/** From the values of interfaces k − 1 and 6 − k, in the numbering of mesh.ts. */
export function onInterfaces(k: i32, first: f32, second: f32): v128 {
  if (k == 1) return f32x4(first, first, second, second);
  return k == 2 ? f32x4(first, second, first, second) : f32x4(first, second, second, first);
}

/** −S_a·S_b / |T| */
export function conductances(k: i32, sx: v128, sy: v128, sz: v128, volume: f32): v128 {
  return times(dots(sx, sy, sz, across(k, sx), across(k, sy), across(k, sz)), -1 / volume);
}

/** Four times the volume flux of W from each face across its interface, in the tetrahedron's frame. */
export function fourFluxes(k: i32, t: i32, wx: v128, wy: v128, wz: v128, sx: v128, sy: v128, sz: v128): v128 {
  const fluxes = dots(wx, wy, wz, rise(k, sx), rise(k, sy), rise(k, sz));
  if (!hasFrames()) return fluxes;
  const drifts = onInterfaces(k, <f32>interfaceDrift(t, k - 1), <f32>interfaceDrift(t, 6 - k));
  return madd32(fluxes, drifts, k == 1 ? f32x4(-4, 4, -4, 4) : f32x4(-4, -4, 4, 4));
}

/** Of the sizes on an interface's two sides. */
export function larger(k: i32, v: v128): v128 {
  return f32x4.pmax(f32x4.abs(v), across(k, f32x4.abs(v)));
}

/** As throughputOf, in every lane. */
export function throughputs(t: i32, wx: v128, wy: v128, wz: v128, sx: v128, sy: v128, sz: v128): v128 {
  let outflows = dots(wx, wy, wz, sx, sy, sz);
  if (hasFrames()) {
    const side = 4 * t;
    const drifts = narrow(f64x2(faceDrift(side), faceDrift(side + 1)), f64x2(faceDrift(side + 2), faceDrift(side + 3)));
    outflows = f32x4.sub(outflows, drifts);
  }
  return sumOfFaces(f32x4.abs(outflows));
}
