import type { Halo } from '../comm/halo.js';
import type { Float64s, Int32s } from '../kernels/arrays.js';
import type { Workspace } from '../kernels/workspace.js';
import type { HeldRows } from './held-rows.js';
import { rowCount } from './sparse-rows.js';

/** x ≈ A⁻¹ b */
export type Preconditioner = (b: Float64s, x: Float64s) => Promise<void> | void;

/** As in kernels/assembly/sparse.ts. */
const CHUNK_WORDS = 13;
const PARTS = ['whole', 'lower', 'upper', 'ghosts'] as const;

/** A matrix, or a part of it, in the form that is quickest to multiply by. It lies in the workspace for good. */
export class PackedMatrix {
  private readonly count: number;
  private readonly chunks: Int32s;

  constructor(
    private readonly space: Workspace,
    rows: Omit<HeldRows, 'ties'>,
    part: (typeof PARTS)[number] = 'whole',
  ) {
    const { starts, columns, values } = rows;
    const size = rowCount(rows);
    this.chunks = space.temporarily((pool) => {
      const room = pool.int32(CHUNK_WORDS * (size + Math.ceil(starts[size] / 4) + 1));
      const count = space.kernels.packChunks(PARTS.indexOf(part), size, starts, columns, values, room);
      const kept = space.int32(CHUNK_WORDS * count);
      space.copy(room.subarray(0, kept.length), kept);
      return kept;
    });
    this.count = this.chunks.length / CHUNK_WORDS;
  }

  /** out += factor × A x */
  addProduct(x: Float64s, out: Float64s, factor = 1): void {
    this.space.kernels.addProduct(this.count, this.chunks, factor, x, out);
  }

  /** x = (1 + relaxation A)⁻¹ x, forward for a lower triangle and backward for an upper one. */
  substitute(forward: boolean, relaxation: Float64s, x: Float64s): void {
    this.space.kernels.substitute(forward, this.count, this.chunks, relaxation, x);
  }
}

/** A rank's rows of a symmetric matrix, with their Gauss-Seidel sweeps. */
export class SquareMatrix {
  readonly size: number;
  private readonly lower: PackedMatrix;
  private readonly upper: PackedMatrix;
  /** The rest of a product or a residual is computed while the ghosts travel. */
  private readonly toGhosts?: PackedMatrix;
  private readonly diagonal: Float64s;
  /** 1 / (diagonal + excess) */
  private readonly relaxation: Float64s;
  private readonly excess: Float64s;

  constructor(
    private readonly space: Workspace,
    rows: HeldRows,
    readonly halo: Halo,
    /** A diagonal below this is the round-off of a singular part that has shrunk to one row. */
    negligible: number,
  ) {
    const count = (this.size = rowCount(rows));
    const [diagonal, relaxation, excess] = [0, 1, 2].map(() => space.float64(count));
    space.kernels.findRelaxations({ ...rows, count, negligible, diagonal, excess, relaxation });
    [this.diagonal, this.relaxation, this.excess] = [diagonal, relaxation, excess];
    this.lower = new PackedMatrix(space, rows, 'lower');
    this.upper = new PackedMatrix(space, rows, 'upper');
    if (halo.count > count) this.toGhosts = new PackedMatrix(space, rows, 'ghosts');
  }

  /** out = A x. Brings the ghosts of x up to date too. */
  async multiply(x: Float64s, out: Float64s): Promise<void> {
    this.halo.begin(x);
    this.space.kernels.multiplyEach(this.size, this.diagonal, x, out);
    this.lower.addProduct(x, out);
    this.upper.addProduct(x, out);
    await this.halo.end(x);
    this.toGhosts?.addProduct(x, out);
  }

  /** One forward sweep from x = 0, and the residual that it leaves: the lower part has cancelled b. */
  async presmooth(b: Float64s, x: Float64s, residual: Float64s): Promise<void> {
    const { kernels } = this.space;
    kernels.multiplyEach(this.size, this.relaxation, b, x);
    this.lower.substitute(true, this.relaxation, x);
    this.halo.begin(x);
    kernels.multiplyEach(this.size, this.excess, x, residual);
    this.upper.addProduct(x, residual, -1);
    await this.halo.end(x);
    this.toGhosts?.addProduct(x, residual, -1);
  }

  /** One backward sweep. It overwrites `spare`. */
  postsmooth(b: Float64s, x: Float64s, spare: Float64s): void {
    const { kernels } = this.space;
    kernels.copyBytes(b, 8 * this.size, spare);
    kernels.addProducts(this.size, 1, this.excess, x, spare);
    this.lower.addProduct(x, spare, -1);
    this.toGhosts?.addProduct(x, spare, -1);
    kernels.multiplyEach(this.size, this.relaxation, spare, x);
    this.upper.substitute(false, this.relaxation, x);
  }
}
