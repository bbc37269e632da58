// Chooses three perpendicular planes that show a mesh well.
import type { Point } from '../mesh/mesh.js';
import { type Interval, rangeOf } from './model.js';
import type { Solution } from './solution.js';

export interface Plane {
  normal: Point;
  /** The x, y or z that the normal lies along, if it does. */
  name?: string;
  /** Every point's coordinate along the normal. */
  heights: Float64Array;
  extent: Interval;
  level: number;
}

// prettier-ignore
export const AXES: Point[] = [[1, 0, 0], [0, 1, 0], [0, 0, 1]];
const SAMPLES = 1500;
/** Planes are tried at the multiples of 1 / STATIONS of the extent. */
const STATIONS = 20;

export function coordinatesAlong(points: Float64Array, axis: Point): Float64Array {
  const [x, y, z] = Float64Array.from(axis);
  const out = new Float64Array(points.length / 3);
  for (let n = 0; n < out.length; n++) out[n] = x * points[3 * n] + y * points[3 * n + 1] + z * points[3 * n + 2];
  return out;
}

/** Evenly spread indices below `count`. Golden-ratio steps keep clear of a structured mesh's period. */
function sample(count: number, most: number): Int32Array {
  const indices = new Int32Array(Math.min(count, most));
  for (let n = 0; n < indices.length; n++) indices[n] = count <= most ? n : ((n * 0.6180339887498949) % 1) * count;
  return indices;
}

/** The eigenvectors of the points' covariance, by Jacobi rotations, the longest direction first. */
function principalAxes(points: Float64Array): Point[] {
  const axes = AXES.map((axis): Point => [...axis]);
  const centred = axes.map((axis) => {
    const values = coordinatesAlong(points, axis);
    const mean = values.reduce((a, b) => a + b) / values.length;
    return values.map((value) => value - mean);
  });
  const moment = (i: number, j: number): number => centred[i].reduce((sum, value, n) => sum + value * centred[j][n], 0);
  for (let turn = 0; turn < 6; turn++) {
    const [i, j] = [turn % 3, (turn + 1) % 3];
    const angle = Math.atan((2 * moment(i, j)) / (moment(i, i) - moment(j, j))) / 2 || 0;
    const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
    for (const { [i]: a, [j]: b } of [axes, centred]) {
      for (let n = 0; n < a.length; n++) {
        const turned = cos * a[n] + sin * b[n];
        b[n] = cos * b[n] - sin * a[n];
        a[n] = turned;
      }
    }
  }
  return [0, 1, 2].sort((i, j) => moment(j, j) - moment(i, i)).map((i) => axes[i]);
}

/** The coordinate axes, unless the mesh lies askew: then its own axes give a far smaller bounding box. */
function frameOf(points: Float64Array): Point[] {
  const chosen = sample(points.length / 3, 200);
  const few = new Float64Array(3 * chosen.length).map((_, k) => points[3 * chosen[Math.floor(k / 3)] + (k % 3)]);
  const boxVolume = (axes: Point[]): number =>
    axes.map((axis) => rangeOf(coordinatesAlong(few, axis))!).reduce((volume, [low, high]) => volume * (high - low), 1);
  const own = principalAxes(few);
  return boxVolume(own) < 0.4 * boxVolume(AXES) ? own : AXES;
}

/**
 * The middle, unless another plane cuts many more tetrahedra. That one passes through more of a curved or hollow
 * domain, or through the place that its author refined.
 */
function levelOf(tetrahedra: Int32Array, tried: Int32Array, heights: Float64Array, [low, high]: Interval): number {
  const cuts = new Float64Array(STATIONS + 1);
  const scale = STATIONS / (high - low);
  for (let n = 0; n < tried.length; n++) {
    const t = tried[n];
    const a = heights[tetrahedra[4 * t]];
    const b = heights[tetrahedra[4 * t + 1]];
    const c = heights[tetrahedra[4 * t + 2]];
    const d = heights[tetrahedra[4 * t + 3]];
    // A station stands for all the planes that are nearer to it than to the next.
    const bottom = (Math.min(a, b, c, d) - low) * scale + 0.5;
    const top = (Math.max(a, b, c, d) - low) * scale + 0.5;
    for (let station = Math.floor(bottom); station < top; station++)
      cuts[station] += Math.min(top, station + 1) - Math.max(bottom, station);
  }
  const middle = STATIONS / 2;
  let best = middle;
  for (let station = 2; station <= STATIONS - 2; station++) if (cuts[station] > cuts[best]) best = station;
  return low + (cuts[middle] >= 0.6 * cuts[best] ? middle : best) / scale;
}

export function choosePlanes({ points, tetrahedra }: Solution['topology']): Plane[] {
  const frame = frameOf(points);
  const tried = sample(tetrahedra.length / 4, SAMPLES);
  return frame.map((normal, axis) => {
    const heights = coordinatesAlong(points, normal);
    const name = frame === AXES ? 'xyz'[axis] : undefined;
    const extent = rangeOf(heights)!;
    return { normal, name, heights, extent, level: levelOf(tetrahedra, tried, heights, extent) };
  });
}
