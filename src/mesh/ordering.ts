import { type Mesh, boundingBox } from './mesh.js';

const DIGIT_BITS = 12;
/** Each 4-bit number with its bits spread three apart. */
const SPREAD = Uint16Array.from({ length: 16 }, (_, n) => (n & 1) | ((n & 2) << 2) | ((n & 4) << 4) | ((n & 8) << 6));

/**
 * The tetrahedra along a Morton curve through their centres. Neighbours end up close in memory, and the order
 * rises along every axis, so a forward and a backward sweep follow the flow.
 */
export function mortonOrder({ points, tetrahedra }: Pick<Mesh, 'points' | 'tetrahedra'>): Int32Array {
  const count = tetrahedra.length / 4;
  const { min, max } = boundingBox(points);
  const resolution = 65535 / Math.max(...max.map((end, axis) => end - min[axis]));
  const digits = Array.from({ length: 4 }, () => new Uint16Array(count));
  const [d0, d1, d2, d3] = digits;
  for (let t = 0; t < count; t++) {
    for (let axis = 0; axis < 3; axis++) {
      let sum = 0;
      for (let a = 0; a < 4; a++) sum += points[3 * tetrahedra[4 * t + a] + axis];
      const place = (sum / 4 - min[axis]) * resolution;
      d0[t] |= SPREAD[place & 15] << axis;
      d1[t] |= SPREAD[(place >> 4) & 15] << axis;
      d2[t] |= SPREAD[(place >> 8) & 15] << axis;
      d3[t] |= SPREAD[(place >> 12) & 15] << axis;
    }
  }
  let order = new Int32Array(count);
  let sorted = new Int32Array(count);
  for (let t = 0; t < count; t++) order[t] = t;
  for (const digit of digits) {
    const next = new Int32Array(2 ** DIGIT_BITS + 1);
    for (let t = 0; t < count; t++) next[digit[t] + 1]++;
    for (let d = 1; d < next.length; d++) next[d] += next[d - 1];
    for (let n = 0; n < count; n++) sorted[next[digit[order[n]]]++] = order[n];
    [order, sorted] = [sorted, order];
  }
  return order;
}
