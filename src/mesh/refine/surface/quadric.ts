import type { Point } from '../../mesh.js';
import { cross, dot, minus, norm, plus, scaled, unit } from '../vectors.js';

const TERMS = 8;
/** The terms from this one on hold z. */
const IMPLICIT = 5;
/** Of all quadrics that fit, as on a cylinder one cell long, this picks the least curved. */
const TIE_BREAK = 1e-12;
const NEWTON_STEPS = 8;

/** The mixed terms are scaled so that the size of the coefficients does not depend on the axes. */
function termsAt([x, y, z]: Point): number[] {
  return [x, y, x * x, Math.SQRT2 * x * y, y * y, z * z, Math.SQRT2 * x * z, Math.SQRT2 * y * z];
}

/** Gaussian elimination on the rows of a positive definite system, each with its right side. */
function solve(rows: Float64Array[]): number[] {
  rows.forEach((pivot, k) => {
    for (const row of rows) {
      const factor = row === pivot ? 0 : row[k] / pivot[k];
      for (let column = k; column <= TERMS; column++) row[column] -= factor * pivot[column];
    }
  });
  return rows.map((row, k) => row[TERMS] / row[k]);
}

/**
 * z = a x + b y + a quadratic form in x, y and z, in axes at a point of the surface. It holds every plane, sphere,
 * cylinder, cone and ellipsoid through that point.
 */
export class Quadric {
  private readonly axes: Point[];
  readonly radius: number;
  private readonly coefficients: number[];

  /** Fits the `others` by least squares. With `stiffness` above 0 the near ones count most, and z's terms are held back. */
  constructor(
    private readonly origin: Point,
    normal: Point,
    others: Point[],
    stiffness = 0,
  ) {
    const first = unit(cross(normal, Math.abs(normal[0]) < 0.6 ? [1, 0, 0] : [0, 1, 0]));
    this.axes = [first, cross(normal, first), normal];
    this.radius = others.reduce((largest, other) => Math.max(largest, norm(minus(other, origin))), 0);
    const rows = Array.from({ length: TERMS }, () => new Float64Array(TERMS + 1));
    let total = 0;
    for (const other of others) {
      const local = this.toLocal(other);
      const terms = [...termsAt(local), local[2]];
      const weight = stiffness > 0 ? 1 / (dot(local, local) + 0.01) ** 3 : 1;
      total += weight;
      for (let i = 0; i < TERMS; i++) for (let j = 0; j <= TERMS; j++) rows[i][j] += weight * terms[i] * terms[j];
    }
    rows.forEach((row, k) => {
      row[k] += (k < 2 ? 1e-3 : 1) * TIE_BREAK * total + (k < IMPLICIT ? 0 : stiffness * row[k]);
    });
    this.coefficients = solve(rows);
  }

  /** The way from a point to the surface, to first order. */
  stepFrom(point: Point): Point {
    const local = this.toLocal(point);
    const excess = termsAt(local).reduce((sum, term, k) => sum + term * this.coefficients[k], -local[2]);
    const gradient = this.gradient(point);
    return scaled(gradient, (-excess * this.radius) / (dot(gradient, gradient) || 1));
  }

  gradient(point: Point): Point {
    const [x, y, z] = this.toLocal(point);
    const [a, b, xx, xy, yy, zz, xz, yz] = this.coefficients;
    const alongX = a + 2 * xx * x + Math.SQRT2 * (xy * y + xz * z);
    const alongY = b + 2 * yy * y + Math.SQRT2 * (xy * x + yz * z);
    const alongZ = 2 * zz * z + Math.SQRT2 * (xz * x + yz * y) - 1;
    return plus(plus(scaled(this.axes[0], alongX), this.axes[1], alongY), this.axes[2], alongZ);
  }

  /** The nearest point of the surface, or the point itself if there is none within `reach`. */
  project(point: Point, reach: number): Point {
    let position = point;
    for (let n = 0; n < NEWTON_STEPS; n++) {
      const step = this.stepFrom(position);
      position = plus(position, step);
      if (norm(step) < 1e-6 * reach) return norm(minus(position, point)) < reach ? position : point;
    }
    return point;
  }

  private toLocal(point: Point): Point {
    const { axes } = this;
    const offset = scaled(minus(point, this.origin), 1 / this.radius);
    return [dot(offset, axes[0]), dot(offset, axes[1]), dot(offset, axes[2])];
  }
}
