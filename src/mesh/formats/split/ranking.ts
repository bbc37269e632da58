import { OBLIQUE, boundingBox } from '../../mesh.js';

/**
 * `uniform` cuts all cells in one direction, so that translated faces match. `mirrored` cuts them towards the middle
 * of the mesh, so that the directions cancel and a symmetric mesh stays symmetric.
 */
export const SPLIT_PATTERNS = ['mirrored', 'uniform'] as const;
export type SplitPattern = (typeof SPLIT_PATTERNS)[number];

/** Decides between mirror images, which would otherwise be level. */
const TILT = 1e-5;

/** Orders the points by position, so that how cells are cut does not depend on the file's numbering. */
export class Ranking {
  private readonly heights: Float64Array;

  constructor(points: Float64Array, pattern: SplitPattern) {
    const heights = (this.heights = new Float64Array(points.length / 3));
    if (pattern === 'uniform') {
      for (let i = 0; i < points.length; i++) heights[(i / 3) | 0] += (points[i] - points[i % 3]) * OBLIQUE[i % 3];
      return;
    }
    const { min, max } = boundingBox(points);
    for (let i = 0; i < points.length; i++) {
      const offset = points[i] - (min[i % 3] + max[i % 3]) / 2;
      heights[(i / 3) | 0] += (Math.abs(offset) + TILT * offset) * OBLIQUE[i % 3];
    }
  }

  /** Negative if a is the lower. */
  compare(a: number, b: number): number {
    return this.heights[a] - this.heights[b] || a - b;
  }

  /** The place of the lowest among points[from] to points[to − 1]. */
  lowest(points: ArrayLike<number>, from = 0, to = points.length): number {
    let best = from;
    for (let k = from + 1; k < to; k++) if (this.compare(points[k], points[best]) < 0) best = k;
    return best;
  }
}
