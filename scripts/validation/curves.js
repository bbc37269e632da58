/** @type {(value: number, reference: number) => string} */
export const percentOff = (value, reference) =>
  `${value > reference ? '+' : ''}${(100 * (value / reference - 1)).toFixed(1)}%`;
/** @type {(rows: Record<string, number>[], x: string, y: string) => number[][]} */
export function curve(rows, x, y) {
  for (const column of [x, y]) if (!(column in rows[0])) throw new Error(`There is no column ${column}.`);
  return rows.map((row) => [row[x], row[y]]);
}

/** @type {(points: number[][], x: number) => number} */
export function interpolate(points, x) {
  const after = Math.max(
    1,
    points.findIndex(([at]) => at >= x - 1e-12),
  );
  const [[x0, y0], [x1, y1]] = points.slice(after - 1);
  return y0 + ((y1 - y0) * (x - x0)) / (x1 - x0);
}
