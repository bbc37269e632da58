// Evenly spaced streamlines of the velocity within a slice, after Jobard and Lefer.
import { FULL_SHARE } from '../model.js';
import type { Box } from './frame.js';
import { type Crop, type Triangles, rasterise, unpack } from './raster.js';

type Spot = [x: number, y: number];

/** In pixels. A line starts this far from the others, and ends at half of that. */
const SPACING = 15;
const STRIDE = 1.5;
const ARROWS = { apart: 140, size: 4 };

/** The flow's direction in the picture, between the pixels; nothing outside the fluid, or where it rests. */
function directionField(
  triangles: Triangles,
  packed: string[],
  crop: Crop,
  { width, height }: Box,
): (spot: Spot) => Spot | undefined {
  const [across, up] = packed.map((text) => {
    const values = Float32Array.from(unpack(text), (share) => ((2 * share) / FULL_SHARE - 1) ** 3);
    return rasterise(triangles, values, crop, [width, height], false).shares;
  });
  const [toX, toY] = [width, -height].map((pixels, k) => pixels / (crop[k][1] - crop[k][0]));
  return ([x, y]) => {
    if (!(x >= 0 && y >= 0 && x < width - 1 && y < height - 1)) return undefined;
    const [at, right, down] = [Math.floor(y) * width + Math.floor(x), x % 1, y % 1];
    const between = (values: Float32Array): number =>
      (1 - down) * ((1 - right) * values[at] + right * values[at + 1]) +
      down * ((1 - right) * values[at + width] + right * values[at + width + 1]);
    const [u, v] = [toX * between(across), toY * between(up)];
    const speed = Math.hypot(u, v);
    return speed > 0 ? [u / speed, v / speed] : undefined;
  };
}

/** The points of the lines so far, filed by where they lie. */
class Crowd {
  private readonly bins = new Map<number, Spot[]>();

  add(spot: Spot): void {
    const key = 4096 * Math.floor(spot[0] / SPACING) + Math.floor(spot[1] / SPACING);
    (this.bins.get(key) ?? this.bins.set(key, []).get(key)!).push(spot);
  }

  isNear([x, y]: Spot, distance: number): boolean {
    for (let k = 0; k < 9; k++) {
      const key = 4096 * (Math.floor(x / SPACING) + (k % 3) - 1) + Math.floor(y / SPACING) + Math.floor(k / 3) - 1;
      if (this.bins.get(key)?.some(([a, b]) => (a - x) ** 2 + (b - y) ** 2 < distance ** 2)) return true;
    }
    return false;
  }
}

/** In pixels from the box's top left corner, each in the direction of the flow. */
export function traceStreamlines(triangles: Triangles, packed: string[], crop: Crop, box: Box): Spot[][] {
  const directionAt = directionField(triangles, packed, crop, box);
  const spacing = Math.min(SPACING, Math.min(box.width, box.height) / 8);
  const crowd = new Crowd();
  /** By the midpoint rule, until it leaves, stalls or meets a line, which may be its own. */
  const follow = (start: Spot, step: number, own: Crowd): Spot[] => {
    const line = [start];
    const lag = Math.ceil(spacing / STRIDE);
    for (let spot = start; line.length < 5000; line.push(spot)) {
      const first = directionAt(spot);
      const middle = first && directionAt([spot[0] + (step * first[0]) / 2, spot[1] + (step * first[1]) / 2]);
      if (!middle || first[0] * middle[0] + first[1] * middle[1] < 0.5) break;
      spot = [spot[0] + step * middle[0], spot[1] + step * middle[1]];
      if (line.length > lag) own.add(line[line.length - lag]);
      if (crowd.isNear(spot, spacing / 2) || own.isNear(spot, spacing / 3)) break;
    }
    return line;
  };
  const lines: Spot[][] = [];
  const seeds: Spot[] = [];
  // Those beside a line come first. The grid reaches what the lines do not.
  for (let x = spacing / 2; x < box.width; x += spacing / 2)
    for (let y = spacing / 2; y < box.height; y += spacing / 2) seeds.push([x, y]);
  seeds.push([box.width / 2, box.height / 4]);
  for (let seed; (seed = seeds.pop());) {
    if (!directionAt(seed) || crowd.isNear(seed, 0.98 * spacing)) continue;
    const own = new Crowd();
    const ahead = follow(seed, STRIDE, own);
    const line = [...follow(seed, -STRIDE, own).reverse(), ...ahead.slice(1)];
    if (line.length * STRIDE < 1.5 * spacing) continue;
    lines.push(line);
    line.forEach((spot, n) => {
      crowd.add(spot);
      const [u, v] = (n % 4 === 0 && directionAt(spot)) || [0, 0];
      for (const side of u || v ? [spacing, -spacing] : []) seeds.push([spot[0] - side * v, spot[1] + side * u]);
    });
  }
  return lines;
}

/** White on a dark edge, which shows on every colour. */
export function drawStreamlines(pen: CanvasRenderingContext2D, box: Box, lines: Spot[][]): void {
  const [curves, arrows] = [new Path2D(), new Path2D()];
  lines.forEach((line, index) => {
    line.forEach((spot, n) => (n === 0 ? curves.moveTo(...spot) : curves.lineTo(...spot)));
    const apart = Math.min(line.length, Math.round(ARROWS.apart / STRIDE));
    for (let n = Math.ceil(apart * (index % 2 ? 0.35 : 0.65)); n < line.length; n += apart) {
      const [x, y] = line[n];
      const [u, v] = [0, 1].map((k) => (ARROWS.size * (line[n][k] - line[n - 1][k])) / STRIDE);
      arrows.moveTo(x + u, y + v);
      arrows.lineTo(x - u - 0.6 * v, y - v + 0.6 * u);
      arrows.lineTo(x - u + 0.6 * v, y - v - 0.6 * u);
      arrows.closePath();
    }
  });
  pen.save();
  pen.translate(box.left + 0.5, box.top + 0.5);
  Object.assign(pen, { strokeStyle: '#00000050', lineWidth: 1.8 });
  for (const path of [curves, arrows]) pen.stroke(path);
  Object.assign(pen, { strokeStyle: '#ffffffe0', fillStyle: '#fff', lineWidth: 0.8 });
  pen.stroke(curves);
  pen.fill(arrows);
  pen.restore();
}
