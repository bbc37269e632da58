/** @type {(value: number, reference: number) => string} */
export const percentOff = (value, reference) =>
  `${value > reference ? '+' : ''}${(100 * (value / reference - 1)).toFixed(1)}%`;
/** @type {(rows: Record<string, number>[], x: string, y: string) => number[][]} */
export const curve = (rows, x, y) => rows.map((row) => [row[x], row[y]]);

/** @type {(points: number[][], x: number) => number} */
export function interpolate(points, x) {
  const after = Math.max(
    1,
    points.findIndex(([at]) => at >= x - 1e-12),
  );
  const [[x0, y0], [x1, y1]] = points.slice(after - 1);
  return y0 + ((y1 - y0) * (x - x0)) / (x1 - x0);
}
