import type { z } from 'zod';
import type { Point } from '../mesh/mesh.js';
import { WHOLE } from '../mesh/subdomain.js';
import { type Expression, type VectorExpression, operate, product } from './expression.js';
import type { Rotation, Zone } from './problem.js';
import type { EntryReader, Keys } from './reader.js';

export interface GivenRotation {
  axis: Point;
  origin: Point;
  speed: number;
}

export function rotationKeys({ z, point }: Keys): z.ZodType<GivenRotation> {
  return z.strictObject({
    axis: point.default([0, 0, 1]).describe('Its direction, by the right-hand rule.'),
    origin: point.default([0, 0, 0]).describe('A point on the axis, in m.'),
    speed: z.number().describe('rad/s. For revolutions a minute, write 60*pi/30.'),
  });
}

/** Of an entry's key `rotation`. */
export function readRotation({ axis, origin, speed }: GivenRotation, reader: EntryReader): Rotation {
  const length = Math.hypot(...axis);
  if (length === 0) reader.complain(['rotation', 'axis'], 'it has no length, so no direction');
  return { spin: axis.map((component) => (speed * component) / (length || 1)) as Point, origin };
}

export function cross(a: ArrayLike<number>, b: ArrayLike<number>): Point {
  return [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
}

/** Ω × (x − origin) */
export function velocityAt({ spin, origin }: Rotation, point: ArrayLike<number>): Point {
  return cross(spin, [point[0] - origin[0], point[1] - origin[1], point[2] - origin[2]]);
}

/** The same, as expressions. */
export function velocityOf({ spin, origin }: Rotation): VectorExpression {
  const term = (i: number, j: number): Expression => product(spin[i % 3], operate('-', 'xyz'[j % 3], origin[j % 3]));
  return [0, 1, 2].map((k) => operate('-', term(k + 1, k + 2), term(k + 2, k + 1))) as VectorExpression;
}

/** The rotation of the zone that holds at least half of a tetrahedron. */
export function rotationAt(zones: Zone[], shares: Uint8Array[], t: number): Rotation | undefined {
  return zones.find(({ rotation }, n) => rotation && 2 * shares[n][t] >= WHOLE)?.rotation;
}

/** Whether a wall has a frame's velocity, as far as speeds that were typed with four digits can. */
export function moveAlike(wall: ArrayLike<number>, frame: Point): boolean {
  return Math.hypot(...frame.map((component, axis) => component - wall[axis])) <= 1e-3 * Math.hypot(...frame);
}
