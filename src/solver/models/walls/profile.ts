// The layer of constant stress on a smooth wall, in wall units, as tables for kernels/assembly/wall-law.ts.

const FIRST = Math.log(0.01);
const PER_UNIT = 12;
/** Where the tables have their entries, up to y⁺ = 10⁷. */
export const HEIGHTS = Array.from({ length: 250 }, (_, n) => Math.exp(FIRST + n / PER_UNIT));

/** A model's own solution there, at those heights. */
export interface WallProfile {
  eddyViscosity: number[];
  /** The scalar that is prescribed next to a wall. */
  values: number[];
}

export function tabulate(values: number[]): Float64Array {
  return Float64Array.of(FIRST, PER_UNIT, values.length, ...values.map(Math.log));
}

/** ∫ dy⁺ / (1/Pr + ν_t⁺/Sc_t), with the integrand a power of y⁺ between entries. For momentum that is u⁺. */
export function integrate({ eddyViscosity }: WallProfile, prandtl = 1, schmidt = 1): number[] {
  const rates = HEIGHTS.map((y, n) => y / (1 / prandtl + eddyViscosity[n] / schmidt));
  let sum = rates[0];
  return rates.map((rate, n) => {
    if (n === 0) return sum;
    const growth = Math.log(rate / rates[n - 1]);
    return (sum += (Math.abs(growth) > 1e-6 ? (rate - rates[n - 1]) / growth : rate) / PER_UNIT);
  });
}

/**
 * The flow over a rough wall is that over a smooth one which lies a little lower (Rotta). For each k_s⁺, this is the y⁺
 * at which the smooth profile has the speed that roughness takes away by Colebrook's formula, 2.457 ln(1 + 0.3045 k_s⁺).
 */
export function originShifts(speeds: number[]): number[] {
  return HEIGHTS.map((roughness) => {
    const loss = 2.457 * Math.log1p(0.3045 * roughness);
    const above = Math.max(
      1,
      speeds.findIndex((speed) => speed >= loss),
    );
    const between = Math.log(loss / speeds[above - 1]) / Math.log(speeds[above] / speeds[above - 1]);
    return HEIGHTS[above - 1] * Math.exp(between / PER_UNIT);
  });
}
