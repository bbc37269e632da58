import type { Halo } from '../comm/halo.js';
import type { Float64s, Int32s } from '../kernels/arrays.js';
import type { Workspace } from '../kernels/workspace.js';
import type { HeldRows } from './held-rows.js';
import { rowCount } from './sparse-rows.js';

/** x ≈ A⁻¹ b */
export type Preconditioner = (b: Float64s, x: Float64s) => Promise<void> | void;

/** A rectangular matrix, whose rows lie in the workspace for good. */
export class Transfer {
  constructor(
    private readonly space: Workspace,
    private readonly rows: HeldRows,
  ) {}

  addProduct(x: Float64s, out: Float64s): void {
    const { starts, columns, values } = this.rows;
    this.space.kernels.addProduct(rowCount(this.rows), starts, columns, values, x, out);
  }
}

/** A rank's rows of a symmetric matrix, with their Gauss-Seidel sweeps. */
export class SquareMatrix {
  readonly size: number;
  private readonly starts: Int32s;
  private readonly splits: Int32s;
  private readonly columns: Int32s;
  private readonly values: Float64s;
  private readonly diagonal: Float64s;
  private readonly relaxation: Float64s;
  private readonly excess: Float64s;
  /** What the ghosts add to a product, and to a residual. The rest of either is computed while they travel. */
  private readonly fromGhosts: { count: number; rows: Int32s; columns: Int32s; values: Float64s };

  constructor(
    private readonly space: Workspace,
    rows: HeldRows,
    readonly halo: Halo,
    /** A diagonal below this is the round-off of a singular part that has shrunk to one row. */
    negligible: number,
  ) {
    const size = (this.size = rowCount(rows));
    this.starts = space.int32(size + 1);
    this.splits = space.int32(size);
    this.columns = space.int32(rows.columns.length);
    this.values = space.float64(rows.values.length);
    this.diagonal = space.float64(size);
    this.relaxation = space.float64(size);
    this.excess = space.float64(size);
    const { starts, splits, columns, values, diagonal, relaxation, excess } = this;
    const given = { count: size, rowStarts: rows.starts, rowColumns: rows.columns, rowValues: rows.values };
    const ghostEntries = space.kernels.splitRows({
      ...given,
      negligible,
      starts,
      splits,
      columns,
      values,
      diagonal,
      excess,
      relaxation,
    });
    const kept = {
      rows: space.int32(ghostEntries),
      columns: space.int32(ghostEntries),
      values: space.float64(ghostEntries),
    };
    if (ghostEntries > 0) space.kernels.keepGhostColumns({ ...given, ...kept });
    this.fromGhosts = { count: ghostEntries, ...kept };
  }

  /** out = A x. Brings the ghosts of x up to date too. */
  async multiply(x: Float64s, out: Float64s): Promise<void> {
    this.beginExchange(x);
    this.space.kernels.multiplySquare({
      count: this.size,
      starts: this.starts,
      columns: this.columns,
      values: this.values,
      diagonal: this.diagonal,
      x,
      out,
    });
    await this.halo.end(x);
    this.space.kernels.addEntries({ ...this.fromGhosts, factor: 1, x, out });
  }

  /** One forward sweep from x = 0, and the residual that it leaves. */
  async presmooth(b: Float64s, x: Float64s, residual: Float64s): Promise<void> {
    const { size, starts, splits, columns, values } = this;
    this.space.kernels.sweepFromZero({
      count: size,
      starts,
      splits,
      columns,
      values,
      relaxation: this.relaxation,
      b,
      x,
    });
    this.beginExchange(x);
    this.space.kernels.residualAfterSweep({
      count: size,
      starts,
      splits,
      columns,
      values,
      excess: this.excess,
      x,
      out: residual,
    });
    await this.halo.end(x);
    this.space.kernels.addEntries({ ...this.fromGhosts, factor: -1, x, out: residual });
  }

  postsmooth(b: Float64s, x: Float64s): void {
    this.space.kernels.sweepBackward({
      count: this.size,
      starts: this.starts,
      columns: this.columns,
      values: this.values,
      relaxation: this.relaxation,
      excess: this.excess,
      b,
      x,
    });
  }

  /** Until it ends, the ghosts count as zero. */
  private beginExchange(x: Float64s): void {
    this.halo.begin(x);
    x.fill(0, this.size, this.halo.count);
  }
}
