/**
 * How much dissipation a momentum matrix has. With Rusanov's and the crosswind term's, it matches the residual on the
 * roughest errors, and holds back all others.
 */
export interface MatrixForm {
  /** Its number in a saved state. */
  code: number;
  /** The most that is left out of the dissipation beyond plain upwinding, which alone leaves some ripples undamped. */
  leftOut: number;
  /** Whether the correction is smoothed with that afterwards. */
  filtered: boolean;
  /** What the rotational update counts of the whole matrix's numerical viscosity. */
  numericalGain: number;
}

export const WHOLE: MatrixForm = { code: 0, leftOut: 0, filtered: false, numericalGain: 0.6 };

/**
 * For turbulent flow, where the whole matrix has five times the dissipation of upwinding. A = U + E is replaced by
 * U D⁻¹ (D + E), with U little more than upwinding and D its diagonal.
 */
export const FACTORED: MatrixForm = { code: 1, leftOut: 0.9, filtered: true, numericalGain: 0.6 };

/** Without the crosswind term it has twice that of upwinding. With two thirds of it, rough errors overshoot but still shrink. */
export const LEAN: MatrixForm = { code: 2, leftOut: 0.7, filtered: false, numericalGain: 1 };
