// A function of one argument, given by rows.

export interface Table {
  /** Tells tables apart without reading their rows. */
  digest: string;
  /** How many were given. If they cover less than the period, one more closes it. */
  rows: number;
  /** Increasing. */
  xs: Float64Array;
  ys: Float64Array;
  period?: number;
  /** Whether it stands for the slope of the rows, and not for their value. */
  slope?: boolean;
}

/** The last row at or before x, or −1. */
function rowBefore(xs: Float64Array, x: number): number {
  let low = -1;
  let high = xs.length;
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (xs[middle] <= x) low = middle;
    else high = middle;
  }
  return low;
}

function intoPeriod({ xs, period }: Table, x: number): number {
  return period ? Math.max(xs[0], x - period * Math.floor((x - xs[0]) / period)) : x;
}

/** On the piece that starts at a row. */
function onPiece({ xs, ys, slope }: Table, row: number, x: number): number {
  if (row < 0 || row === xs.length - 1) return slope ? 0 : ys[Math.max(0, row)];
  const rise = (ys[row + 1] - ys[row]) / (xs[row + 1] - xs[row]);
  return slope ? rise : ys[row] + rise * (x - xs[row]);
}

/** Linear between the rows. Beyond them it repeats if it has a period, and otherwise the ends hold. */
export function interpolate(table: Table, given: number): number {
  const x = intoPeriod(table, given);
  return Number.isNaN(x) ? NaN : onPiece(table, rowBefore(table.xs, x), x);
}

/** The lowest and the highest value over a span. They are exact, however many rows it holds. */
export function extremesOf(table: Table, from: number, to: number): [low: number, high: number] {
  const { xs, period } = table;
  let [low, high] = [Infinity, -Infinity];
  const cover = (start: number, end: number): void => {
    const [first, last] = [rowBefore(xs, start), rowBefore(xs, end)];
    for (let row = first; row <= last + 1; row++) {
      const value = row > last ? onPiece(table, last, end) : onPiece(table, row, row === first ? start : xs[row]);
      low = Math.min(low, value);
      high = Math.max(high, value);
    }
  };
  const [start, end] = [intoPeriod(table, from), intoPeriod(table, to)];
  if (!period) cover(from, to);
  else if (!(to - from < period)) cover(xs[0], xs[0] + period);
  else if (start <= end) cover(start, end);
  else {
    cover(start, xs[0] + period);
    cover(xs[0], end);
  }
  return [low, high];
}
