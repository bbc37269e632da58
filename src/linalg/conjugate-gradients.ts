import { allReduce } from '../comm/collectives.js';
import type { Communicator } from '../comm/communicator.js';
import type { Float64s } from '../kernels/arrays.js';
import type { Workspace } from '../kernels/workspace.js';
import type { Preconditioner, SquareMatrix } from './matrix.js';

export interface SolveResult {
  iterations: number;
  reason: 'converged' | 'iteration-limit' | 'breakdown';
  /** ‖b‖ */
  rhsNorm: number;
}

export interface StopRule {
  /** Of ‖b‖. */
  relative: number;
  absolute?: number;
}

const MAX_ITERATIONS = 300;
// The recurrence for ‖r‖² cancels, so it cannot vouch for a larger drop in one iteration.
const RECURRENCE_FLOOR = 1e-14;

/**
 * Preconditioned CG with one reduction an iteration (Chronopoulos and Gear 1989). The same reduction gives the
 * next residual's norm, ‖r − α s‖², so no preconditioner is applied only to learn that the solve had converged.
 */
export class ConjugateGradients {
  private readonly vectors: Float64s[];
  private readonly dots: Float64s;

  constructor(
    private readonly comm: Communicator,
    private readonly space: Workspace,
    private readonly matrix: Pick<SquareMatrix, 'halo' | 'multiply'>,
    private readonly precondition: Preconditioner,
  ) {
    this.vectors = Array.from({ length: 5 }, () => space.float64(matrix.halo.count));
    this.dots = space.float64(9);
  }

  /** A breakdown is mostly round-off in the recurrences, which a new start from the true residual is rid of. */
  async solveOrRestart(b: Float64s, x: Float64s, stop: StopRule, startFromZero: boolean): Promise<SolveResult> {
    const first = await this.solve(b, x, stop, startFromZero);
    if (first.reason !== 'breakdown' || !Number.isFinite(first.rhsNorm)) return first;
    const second = await this.solve(b, x, stop, false);
    return { ...second, iterations: first.iterations + second.iterations };
  }

  /** Improves x, ghosts included, from the value it holds. */
  async solve(b: Float64s, x: Float64s, stop: StopRule, startFromZero: boolean): Promise<SolveResult> {
    const { space, matrix, dots } = this;
    const { kernels } = space;
    const { owned, count } = matrix.halo;
    const [r, z, w, p, s] = this.vectors;
    space.clear(p);
    space.clear(s);
    if (startFromZero) space.clear(x);
    else await matrix.multiply(x, w);
    kernels.combine(owned, 1, b, -1, startFromZero ? s : w, r);
    const ownRhsSquare = kernels.dotProduct(owned, b, b);

    let alpha = 1;
    let previousRz = Infinity;
    for (let iterations = 1; ; iterations++) {
      await this.precondition(r, z);
      await matrix.multiply(z, w);
      kernels.conjugateGradientDots(owned, r, z, w, s, dots);
      dots[8] = ownRhsSquare;
      await allReduce(this.comm, dots);
      const [rz, wz, rr, rw, rs, ww, ws, ss, bb] = dots;
      const rhsNorm = Math.sqrt(bb);
      const goal = Math.max(stop.relative * rhsNorm, stop.absolute ?? 0) ** 2;
      const beta = rz / previousRz;
      alpha = rz / (wz - (beta * rz) / alpha);
      if (!(alpha > 0 && alpha < Infinity))
        return { iterations, rhsNorm, reason: rr <= goal ? 'converged' : 'breakdown' };
      previousRz = rz;
      kernels.combine(count, 1, z, beta, p, p);
      kernels.combine(owned, 1, w, beta, s, s);
      kernels.combine(count, 1, x, alpha, p, x);
      kernels.combine(owned, 1, r, -alpha, s, r);
      const next = rr - 2 * alpha * (rw + beta * rs) + alpha ** 2 * (ww + 2 * beta * ws + beta ** 2 * ss);
      if (Math.max(next, RECURRENCE_FLOOR * rr) <= goal) return { iterations, rhsNorm, reason: 'converged' };
      if (iterations === MAX_ITERATIONS) return { iterations, rhsNorm, reason: 'iteration-limit' };
    }
  }
}
