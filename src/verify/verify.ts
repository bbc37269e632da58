import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { type Case, type CaseInput, loadCase } from '../case/load.js';
import { type RunOptions, run } from '../coordinator/run.js';
import { InputError, TetraflowError } from '../errors.js';

export interface VerifyOptions extends Pick<RunOptions, 'ranks' | 'set' | 'signal'> {
  /** Rising whole numbers, by which the box's cells are multiplied and a fixed step is divided. Default: 1, 2, 4. */
  refine?: number[];
  /** Called as each level is done. */
  onLevel?(level: VerificationLevel): void;
}

export interface VerificationLevel {
  refine: number;
  /** Along x, y and z. */
  cells: number[];
  tetrahedra: number;
  steps: number;
  wallSeconds: number;
  /** By field, as in a run's summary. */
  errors: Record<string, number>;
  /** By field, against the level before. Null at the first level, and where an error is zero. */
  orders: Record<string, number | null>;
}

export interface Verification {
  formatVersion: 1;
  case: string;
  scheme: string;
  levels: VerificationLevel[];
}

const UNSOLVED_EXIT_CODE = 3;

function cellsOf({ data: { mesh }, problem: { source, exact } }: Case): number[] {
  if (typeof mesh === 'string' || !('box' in mesh))
    throw new InputError(`${source}: verify refines a box, so it needs mesh: {box: …} and not a mesh file.`);
  if (
    !exact ||
    [exact.velocity, exact.pressure, ...exact.scalars].every((field) => field === undefined || field === null)
  )
    throw new InputError(`${source}: verify needs an exact solution to compare with, under the key exact.`);
  return mesh.box.cells;
}

/** p in error ∝ hᵖ. */
function observedOrder(coarseError: number, fineError: number, ratio: number): number | null {
  const order = Math.log(coarseError / fineError) / Math.log(ratio);
  return Number.isFinite(order) ? order : null;
}

/**
 * Solves a case that has an exact solution on finer and finer boxes, and keeps no result files.
 * Rejects as `run` does, or with a TetraflowError if a level diverges or does not converge.
 */
export async function verify(input: CaseInput, options: VerifyOptions = {}): Promise<Verification> {
  const { refine: factors = [1, 2, 4], set = [], ranks, signal } = options;
  if (factors.length === 0 || !factors.every((factor, n) => Number.isInteger(factor) && factor > (factors[n - 1] ?? 0)))
    throw new InputError(`refine must be rising whole numbers, such as 1,2,4, not "${factors.join()}".`);
  const definition = await loadCase(input, set);
  const { time, scheme } = definition.problem;
  const coarsest = cellsOf(definition);
  const step = time.mode === 'steady' ? undefined : time.step;

  const levels: VerificationLevel[] = [];
  const out = await mkdtemp(path.join(tmpdir(), 'tetraflow-verify-'));
  try {
    for (const refine of factors) {
      const cells = coarsest.map((count) => count * refine);
      const changes = [`mesh.box.cells=[${cells.join(', ')}]`, ...(step ? [`time.step=${step / refine}`] : [])];
      const summary = await run(input, {
        ranks,
        signal,
        out,
        overwrite: true,
        set: [...set, 'checkpoint=false', 'adapt=null', ...changes],
      });
      signal?.throwIfAborted();
      const { status, message, steps, wallSeconds, errors = {} } = summary;
      if (status !== 'converged' && status !== 'finished')
        throw new TetraflowError(`On ${cells.join(' × ')} cells: ${message ?? status}`, UNSOLVED_EXIT_CODE);
      const before = levels.at(-1);
      const orders = Object.fromEntries(
        Object.entries(errors).map(([field, error]) => [
          field,
          before ? observedOrder(before.errors[field], error, refine / before.refine) : null,
        ]),
      );
      const level = { refine, cells, tetrahedra: summary.mesh.tetrahedra, steps, wallSeconds, errors, orders };
      levels.push(level);
      options.onLevel?.(level);
    }
  } finally {
    await rm(out, { recursive: true, force: true });
  }
  return { formatVersion: 1, case: definition.name, scheme, levels };
}
