const POWERS_OF_TEN = Float64Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));
/** Cuts a double into two halves whose products are exact (Dekker, 1971). */
const SPLITTER = 2 ** 27 + 1;
const DOUBT = 2 ** -30;

/** a b − product, exactly, where product is the rounded a b. */
function productError(a: number, b: number, product: number): number {
  const aHigh = SPLITTER * a - (SPLITTER * a - a);
  const bHigh = SPLITTER * b - (SPLITTER * b - b);
  return aHigh * bHigh - product + aHigh * (b - bHigh) + (a - aHigh) * bHigh + (a - aHigh) * (b - bHigh);
}

/**
 * The double nearest to (head × 10^tailDigits + tail) / 10^decimals, for a head of up to 15 digits. NaN if this
 * arithmetic cannot decide: out of its range, or too close to halfway between two doubles.
 */
export function nearestDouble(head: number, tail: number, tailDigits: number, decimals: number): number {
  if (decimals < 0 || decimals >= POWERS_OF_TEN.length || tailDigits > 9) return NaN;
  const divisor = POWERS_OF_TEN[decimals];
  // Both operands are exact, so the quotient is correctly rounded.
  if (tailDigits === 0) return head / divisor;
  // The digits are exactly high + low. Divide high, then correct the quotient by the remainder.
  const shifted = head * POWERS_OF_TEN[tailDigits];
  const high = shifted + tail;
  const low = tail - (high - shifted) + productError(head, POWERS_OF_TEN[tailDigits], shifted);
  const quotient = high / divisor;
  const back = quotient * divisor;
  const correction = (high - back - productError(quotient, divisor, back) + low) / divisor;
  const nearest = quotient + correction * (1 + DOUBT);
  return nearest === quotient + correction * (1 - DOUBT) ? nearest : NaN;
}
