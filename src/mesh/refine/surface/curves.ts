// Smooth curves through chains of segments. Each segment bends like the circles through it and the points before and
// after it, so circles and straight lines are exact, and other curves are of fourth order.
import type { Point } from '../../mesh.js';
import { listOf, placesByKey } from '../simplices.js';
import { across, angleBetween, cross, dot, minus, norm, plus, pointAt, scaled, unit } from '../vectors.js';
import { LEVEL, SHARP, pairUp } from './bends.js';

/** A turn is a corner if it is larger than this, and this many times those beside it. */
const KINK = { angle: (10 * Math.PI) / 180, ratio: 3 };
/** Curvatures that agree to this share belong to one circle. */
const SAME_CIRCLE = 1e-4;

interface Arc {
  /** At each end: the curvature, as a vector towards the bulge, and the length of the segment beyond. */
  bulges: Point[];
  beyond: number[];
}

/** The ends of segment s are numbered 2 s and 2 s + 1. */
export class Curves {
  /** The end that each end meets, or −1. */
  private readonly partners: Int32Array;
  private readonly turns: Float64Array;
  private readonly arcs: (Arc | undefined)[];

  /** Where more than two segments meet, two that are `outer` continue each other. */
  constructor(
    private readonly points: Float64Array,
    private readonly ends: Int32Array,
    outer?: Uint8Array,
  ) {
    this.partners = new Int32Array(ends.length).fill(-1);
    this.turns = new Float64Array(ends.length).fill(Math.PI);
    const around = placesByKey(ends, points.length / 3);
    for (const point of new Set(ends)) {
      const turn = (a: number, b: number): number => Math.PI - angleBetween(this.along(a), this.along(b));
      pairUp([...listOf(around, point)], (end) => outer?.[end >> 1] === 1, turn, this.partners, this.turns);
    }
    this.arcs = Array.from({ length: ends.length / 2 }, (_, segment) => this.findArc(segment));
  }

  /** The point of the curve beside `position`. */
  place(segment: number, position: Point): Point {
    const start = pointAt(this.points, this.ends[2 * segment]);
    const chord = this.along(2 * segment);
    const length = norm(chord);
    const share = Math.max(0, Math.min(1, dot(minus(position, start), chord) / length ** 2));
    const foot = plus(start, chord, share);
    const arc = this.arcs[segment];
    if (!arc) return foot;
    const { bulges, beyond } = arc;
    // As in cubic interpolation, a curvature belongs to the mean of its three points.
    const weight = (beyond[0] + share * length) / (beyond[0] + length + beyond[1]);
    const bulge = plus(scaled(bulges[0], 1 - weight), bulges[1], weight);
    const [half, offset] = [length / 2, (share - 0.5) * length];
    const [atOffset, atEnd] = [offset, half].map((s) => Math.sqrt(Math.max(0.1, 1 - dot(bulge, bulge) * s * s)));
    return plus(foot, bulge, (half * half - offset * offset) / (atOffset + atEnd));
  }

  /** How far apart the two circles are in the middle of a segment. */
  doubt(segment: number): number {
    const arc = this.arcs[segment];
    return arc ? (norm(minus(arc.bulges[0], arc.bulges[1])) * norm(this.along(2 * segment)) ** 2) / 8 : 0;
  }

  /** From an end to the segment's other end. */
  private along(end: number): Point {
    return minus(pointAt(this.points, this.ends[end ^ 1]), pointAt(this.points, this.ends[end]));
  }

  private isStraight(segment: number): boolean {
    return Math.min(this.turns[2 * segment], this.turns[2 * segment + 1]) < LEVEL;
  }

  private isSmooth(end: number): boolean {
    const { turns } = this;
    const partner = this.partners[end];
    if (turns[end] > SHARP || this.isStraight(end >> 1) || this.isStraight(partner >> 1)) return false;
    const beside = [end ^ 1, partner ^ 1].map((other) => (turns[other] > SHARP ? 0 : turns[other]));
    return turns[end] < Math.max(KINK.angle, KINK.ratio * Math.max(...beside));
  }

  /** Of the circle through an end and the points on either side. */
  private curvature(end: number): number {
    const [a, b] = [this.along(end), this.along(this.partners[end])];
    return (2 * norm(cross(a, b))) / (norm(a) * norm(b) * norm(minus(a, b)));
  }

  /** Whether the next point beyond an end lies on its circle too. */
  private isConfirmed(end: number): boolean {
    const next = this.partners[end] ^ 1;
    return this.isSmooth(next) && Math.abs(this.curvature(next) / this.curvature(end) - 1) < SAME_CIRCLE;
  }

  private findArc(segment: number): Arc | undefined {
    const smooth = [2 * segment, 2 * segment + 1].filter((end) => this.isSmooth(end));
    if (smooth.length === 0) return undefined;
    const confirmed = smooth.filter((end) => this.isConfirmed(end));
    const used = confirmed.length > 0 ? confirmed : smooth;
    const both = [used[0], used.at(-1)!];
    const direction = unit(this.along(2 * segment));
    return {
      bulges: both.map((end) => scaled(unit(across(this.along(this.partners[end]), direction)), -this.curvature(end))),
      beyond: both.map((end) => norm(this.along(this.partners[end]))),
    };
  }
}
