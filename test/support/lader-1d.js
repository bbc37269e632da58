// The scheme of the paper's appendix, for ∂t q + λ ∂x q = ∂x(α ∂x q) + β q with λ > 0.
// Each function gives the new value in cell 0, from q(i), the old value i cells to the right.

/** For constant α, with c = λ Δt/Δx, d = α Δt/Δx² and r = β Δt. */
export function constantStep(q, { c, d, r }) {
  const back = q(0) - q(-1);
  const [left, middle, right] = [-1, 0, 1].map((i) => q(i + 1) - 2 * q(i) + q(i - 1));
  const advection = back + left / 2 - (c / 2) * middle + (d / 2) * (right - left) + (r / 2) * back;
  const diffusion = middle + (d / 2) * (right - 2 * middle + left) + (r / 2) * middle;
  const reaction = q(0) - (c / 4) * (q(1) - q(-1)) + (d / 2) * middle + (r / 2) * q(0);
  return q(0) - c * advection + d * diffusion + r * reaction;
}

/**
 * For any α: `d(i)` is α Δt/Δx² now, and `halfway(i)` the same half a step later.
 * `asPrinted` takes the difference at i − 3/2 in the left diffusive flux's reaction term, as the assembled formula does.
 */
export function variableStep(q, { c, d, halfway, r, asPrinted = false }) {
  const jump = (face) => q(face + 0.5) - q(face - 0.5);
  const diffused = (i) => d(i + 0.5) * jump(i + 0.5) - d(i - 0.5) * jump(i - 0.5);
  const carried = (i) =>
    q(i) + (jump(i - 0.5) - c * jump(i + 0.5) + d(i + 1) * jump(i + 1.5) - d(i) * jump(i - 0.5) + r * q(i)) / 2;
  const conducted = (face, reacting = face) =>
    halfway(face) * (jump(face) + (diffused(face + 0.5) - diffused(face - 0.5) + r * jump(reacting)) / 2);
  const reaction = q(0) - (c / 4) * (q(1) - q(-1)) + diffused(0) / 2 + (r / 2) * q(0);
  return (
    q(0) - c * (carried(0) - carried(-1)) + conducted(0.5) - conducted(-0.5, asPrinted ? -1.5 : -0.5) + r * reaction
  );
}

/** The largest |A(θ)| over 0 ≤ θ ≤ π, where A is what a step makes of exp(i θ j). */
export function largestAmplification(numbers, angles = 180) {
  const offsets = [-2, -1, 0, 1, 2];
  const weights = offsets.map((offset) => constantStep((i) => Number(i === offset), numbers));
  let largest = 0;
  for (let n = 0; n <= angles; n++) {
    const part = (wave) =>
      weights.reduce((sum, weight, k) => sum + weight * wave((Math.PI * n * offsets[k]) / angles), 0);
    largest = Math.max(largest, Math.hypot(part(Math.cos), part(Math.sin)));
  }
  return largest;
}
