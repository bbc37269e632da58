import type { Halo } from '../comm/halo.js';
import type { Float64s, Int32s } from '../kernels/arrays.js';
import type { Workspace } from '../kernels/workspace.js';
import { RowBuilder, type SparseRows, diagonalOf, rowCount } from './sparse-rows.js';

/** x ≈ A⁻¹ b */
export type Preconditioner = (b: Float64s, x: Float64s) => Promise<void> | void;

/** A rectangular matrix in the workspace. */
export class Transfer {
  private readonly rows: { starts: Int32s; columns: Int32s; values: Float64s };

  constructor(
    private readonly space: Workspace,
    { starts, columns, values }: SparseRows,
  ) {
    this.rows = { starts: space.adopt(starts), columns: space.adopt(columns), values: space.adopt(values) };
  }

  addProduct(x: Float64s, out: Float64s): void {
    const { starts, columns, values } = this.rows;
    this.space.kernels.addProduct(rowCount(this.rows), starts, columns, values, x, out);
  }
}

/** The entries in the ghosts' columns, times a factor. */
function ghostColumns({ starts, columns, values }: SparseRows, columnCount: number, factor: number): SparseRows {
  const size = starts.length - 1;
  const builder = new RowBuilder(columnCount);
  for (let i = 0; i < size; i++) {
    for (let k = starts[i]; k < starts[i + 1]; k++) if (columns[k] >= size) builder.add(columns[k], factor * values[k]);
    builder.endRow();
  }
  return builder.finish();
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
  private readonly fromGhosts?: { product: Transfer; residual: Transfer };

  constructor(
    private readonly space: Workspace,
    rows: SparseRows,
    readonly halo: Halo,
    /** A diagonal below this is the round-off of a singular part that has shrunk to one row. */
    negligible: number,
  ) {
    const size = (this.size = rowCount(rows));
    this.starts = space.int32(size + 1);
    this.splits = space.int32(size);
    this.columns = space.int32(rows.columns.length);
    this.values = space.float64(rows.values.length);
    this.diagonal = space.adopt(diagonalOf(rows));
    this.relaxation = space.float64(size);
    this.excess = space.float64(size);
    if (halo.count > size) {
      const [product, residual] = [1, -1].map((sign) => new Transfer(space, ghostColumns(rows, halo.count, sign)));
      this.fromGhosts = { product, residual };
    }
    let next = 0;
    for (let i = 0; i < size; i++) {
      let offRank = 0;
      for (let upper = 0; upper < 2; upper++) {
        if (upper) this.splits[i] = next;
        for (let k = rows.starts[i]; k < rows.starts[i + 1]; k++) {
          const column = rows.columns[k];
          if ((upper ? column <= i : column >= i) || rows.values[k] === 0) continue;
          if (column >= size) offRank += Math.abs(rows.values[k]);
          this.columns[next] = column;
          this.values[next++] = rows.values[k];
        }
      }
      this.starts[i + 1] = next;
      // Ghosts lag by a sweep. The ℓ1 term (Baker, Falgout, Kolev and Yang 2011) keeps the sweep convergent.
      this.excess[i] = 1.5 * offRank > this.diagonal[i] ? offRank / 2 : 0;
      this.relaxation[i] = this.diagonal[i] > negligible ? 1 / (this.diagonal[i] + this.excess[i]) : 0;
    }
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
    this.fromGhosts?.product.addProduct(x, out);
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
    this.fromGhosts?.residual.addProduct(x, residual);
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
