import { FULL_SHARE, type Interval } from '../model.js';

export interface Triangles {
  coordinates: Uint16Array[];
  corners: Uint16Array;
}

/** The part of a view that is shown: shares of its width, and of its height. */
export type Crop = [Interval, Interval];

export interface Raster {
  /** Per pixel, the share of the layer's range: NaN outside the mesh, and Infinity where a value is not finite. */
  shares: Float32Array;
  /** Per pixel, the brightness. It is below 1 on a mesh edge, and on a wall that is seen at a slant. */
  light: Float32Array;
}

export function unpack(base64: string): Uint16Array {
  return new Uint16Array(Uint8Array.from(atob(base64), (character) => character.charCodeAt(0)).buffer);
}

/** Interpolates linearly over each triangle. With a depth, it draws the nearest of those that face the viewer. */
export function rasterise(
  { coordinates: [across, up, depth], corners }: Triangles,
  values: Uint16Array | Float32Array,
  [[left, right], [bottom, top]]: Crop,
  [width, height]: number[],
  edges: boolean,
): Raster {
  const xs = Float64Array.from(across, (share) => ((share / FULL_SHARE - left) / (right - left)) * width - 0.5);
  const ys = Float64Array.from(up, (share) => ((top - share / FULL_SHARE) / (top - bottom)) * height - 0.5);
  const shares = new Float32Array(width * height).fill(NaN);
  const light = new Float32Array(width * height);
  const nearest = new Float32Array(depth ? width * height : 0).fill(-1);
  for (let at = 0; at < corners.length; at += 3) {
    const [a, b, c] = [corners[at], corners[at + 1], corners[at + 2]];
    const [bx, by, cx, cy] = [xs[b] - xs[a], ys[b] - ys[a], xs[c] - xs[a], ys[c] - ys[a]];
    const area = bx * cy - cx * by;
    if (area === 0 || (depth && area > 0)) continue;
    const finite = Math.max(values[a], values[b], values[c]) <= FULL_SHARE;
    // Each corner's height above the opposite side, in pixels.
    const [ha, hb, hc] = [Math.hypot(cx - bx, cy - by), Math.hypot(cx, cy), Math.hypot(bx, by)].map(
      (side) => Math.abs(area) / side,
    );
    let brightness = 1;
    if (depth) {
      const [bz, cz] = [b, c].map((corner) => ((depth[corner] - depth[a]) / FULL_SHARE / (right - left)) * width);
      brightness = 0.6 - (0.4 * area) / Math.hypot(by * cz - bz * cy, bz * cx - bx * cz, area);
    }
    const lastX = Math.min(width - 1, Math.max(xs[a], xs[b], xs[c]));
    const lastY = Math.min(height - 1, Math.max(ys[a], ys[b], ys[c]));
    for (let y = Math.max(0, Math.ceil(Math.min(ys[a], ys[b], ys[c]))); y <= lastY; y++) {
      for (let x = Math.max(0, Math.ceil(Math.min(xs[a], xs[b], xs[c]))); x <= lastX; x++) {
        const wb = ((x - xs[a]) * cy - (y - ys[a]) * cx) / area;
        const wc = ((y - ys[a]) * bx - (x - xs[a]) * by) / area;
        const wa = 1 - wb - wc;
        if (Math.min(wa, wb, wc) < -1e-9) continue;
        const pixel = y * width + x;
        if (depth) {
          const z = wa * depth[a] + wb * depth[b] + wc * depth[c];
          if (z < nearest[pixel]) continue;
          nearest[pixel] = z;
        }
        shares[pixel] = finite ? (wa * values[a] + wb * values[b] + wc * values[c]) / FULL_SHARE : Infinity;
        light[pixel] = brightness * (edges ? Math.min(1, 0.55 + 0.5 * Math.min(wa * ha, wb * hb, wc * hc)) : 1);
      }
    }
  }
  return { shares, light };
}

/** `palette` has colours from the low end of the range to the high one. What is not finite is magenta. */
export function paint({ shares, light }: Raster, palette: number[][], width: number): ImageData {
  const image = new ImageData(width, shares.length / width);
  shares.forEach((share, pixel) => {
    if (Number.isNaN(share)) return;
    const colour = palette[Math.round(share * (palette.length - 1))] ?? [255, 0, 255];
    for (let k = 0; k < 3; k++) image.data[4 * pixel + k] = colour[k] * light[pixel];
    image.data[4 * pixel + 3] = 255;
  });
  return image;
}
