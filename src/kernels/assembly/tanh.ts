// The library's exponential takes one number at a time, and its branches would be guessed wrong.
import { add, lesser, madd, mul, scale, splat, sub } from './simd';

/** Added to a number, it leaves the nearest whole one in the lowest bits. It is 1.5 × 2⁵². */
const ROUNDER = 6755399441055744.0;

/** The terms in r^n and r^(n + 1) of e^r, over r^n. */
function twoTerms(factorial: f64, next: f64, r: v128): v128 {
  return madd(splat(1 / factorial), splat(1 / (factorial * next)), r);
}

/** 2^n e^r, with |r| ≤ ½ ln 2, where twelve terms of the series leave 10⁻¹⁴. For |x| < 700. */
function exp(x: v128): v128 {
  const shifted = madd(splat(ROUNDER), x, splat(Math.LOG2E));
  const r = madd(x, sub(shifted, splat(ROUNDER)), splat(-Math.LN2));
  const r2 = mul(r, r);
  const r4 = mul(r2, r2);
  const low = madd(twoTerms(1, 1, r), r2, twoTerms(2, 3, r));
  const middle = madd(twoTerms(24, 5, r), r2, twoTerms(720, 7, r));
  const high = madd(twoTerms(40320, 9, r), r2, twoTerms(3628800, 11, r));
  return mul(madd(low, r4, madd(middle, r4, high)), i64x2.add(i64x2.shl(shifted, 52), splat(1)));
}

/** Of two numbers that are not negative. */
export function tanh(x: v128): v128 {
  const decay = exp(scale(lesser(x, splat(20)), -2));
  return f64x2.div(sub(splat(1), decay), add(splat(1), decay));
}
