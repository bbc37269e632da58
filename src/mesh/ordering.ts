import { type Mesh, boundingBox } from './mesh.js';

const DIGIT_BITS = 12;
const DIGITS = 2 ** DIGIT_BITS;
/** Each byte with its bits spread three apart. */
const SPREAD = Int32Array.from({ length: 256 }, (_, byte) => parseInt([...byte.toString(2)].join('00'), 2));

type Tetrahedra = Pick<Mesh, 'points' | 'tetrahedra' | 'plane'>;

/** The 48-bit Morton code of each centre: its lower half in `low`, its upper half in `high`. */
function encode({ points, tetrahedra, plane }: Tetrahedra, low: Int32Array, high: Int32Array): void {
  const { min, max } = boundingBox(points);
  const resolution = 65535 / Math.max(...max.slice(0, plane ? 2 : 3).map((end, axis) => end - min[axis]));
  const alongZ = plane ? 0 : resolution;
  const [x0, y0, z0] = min;
  for (let t = 0; t < low.length; t++) {
    const a = 3 * tetrahedra[4 * t];
    const b = 3 * tetrahedra[4 * t + 1];
    const c = 3 * tetrahedra[4 * t + 2];
    const d = 3 * tetrahedra[4 * t + 3];
    const x = ((points[a] + points[b] + points[c] + points[d]) / 4 - x0) * resolution;
    const y = ((points[a + 1] + points[b + 1] + points[c + 1] + points[d + 1]) / 4 - y0) * resolution;
    const z = ((points[a + 2] + points[b + 2] + points[c + 2] + points[d + 2]) / 4 - z0) * alongZ;
    low[t] = SPREAD[x & 255] | (SPREAD[y & 255] << 1) | (SPREAD[z & 255] << 2);
    high[t] = SPREAD[(x >> 8) & 255] | (SPREAD[(y >> 8) & 255] << 1) | (SPREAD[(z >> 8) & 255] << 2);
  }
}

/** The digit of each code, in the given order. A loop of its own can overlap the reads. */
function gatherDigits(codes: Int32Array, shift: number, order: Int32Array, digits: Uint16Array): void {
  for (let n = 0; n < order.length; n++) digits[n] = (codes[order[n]] >> shift) & (DIGITS - 1);
}

function countDigits(digits: Uint16Array, counts: Int32Array): void {
  for (let n = 0; n < digits.length; n++) counts[digits[n] + 1]++;
}

/** One stable pass of a radix sort. */
function sortByDigit(digits: Uint16Array, order: Int32Array, sorted: Int32Array): void {
  const next = new Int32Array(DIGITS + 1);
  countDigits(digits, next);
  for (let digit = 1; digit < DIGITS; digit++) next[digit] += next[digit - 1];
  for (let n = 0; n < order.length; n++) sorted[next[digits[n]]++] = order[n];
}

/**
 * The tetrahedra along a Morton curve through their centres. Neighbours end up close in memory, and the order
 * rises along every axis, so a forward and a backward sweep follow the flow.
 */
export function mortonOrder(mesh: Tetrahedra): Int32Array {
  const [low, high, order, spare] = [0, 1, 2, 3].map(() => new Int32Array(mesh.tetrahedra.length / 4));
  encode(mesh, low, high);
  for (let t = 0; t < order.length; t++) order[t] = t;
  const digits = new Uint16Array(order.length);
  for (const codes of [low, high]) {
    gatherDigits(codes, 0, order, digits);
    sortByDigit(digits, order, spare);
    gatherDigits(codes, DIGIT_BITS, spare, digits);
    sortByDigit(digits, spare, order);
  }
  return order;
}
