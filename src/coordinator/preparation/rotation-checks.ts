// The usual mistakes with rotating zones and walls, which would otherwise give a plausible but wrong flow.
import type { Mistakes } from '../../case/mistakes.js';
import { formatPoint, quote } from '../../errors.js';
import { type Point, centroid, cornersOfSide, measureTetrahedron } from '../../mesh/mesh.js';
import { WHOLE } from '../../mesh/subdomain.js';
import type { Topology } from '../../mesh/topology.js';
import { compile } from '../../problem/compile.js';
import type { Problem, Rotation, Zone } from '../../problem/problem.js';
import { cross, moveAlike, rotationAt, velocityAt } from '../../problem/rotation.js';
import { type Layout, pointsOnSides } from './expression-checks.js';

/** A face cuts across a motion if it meets this share of it. The facets of a coarse cylinder meet far less. */
const ACROSS = 0.5;
/** Near the axis, where the speed is below this share of the largest, a face's direction says little. */
const SLOW = 0.2;
const SAMPLED_TETRAHEDRA = 2000;
/** Of the points of a zone, so many may leave it when they are turned. */
const STRAYS = 0.02;

function centreOf({ points, tetrahedra }: Topology, side: number): Point {
  return centroid(points, cornersOfSide(tetrahedra, side));
}

/** A place where these sides are no surface of revolution, for the velocities given with them. */
function findCrossing(topology: Topology, motions: [side: number, velocity: Point][]): string | undefined {
  const areas = new Float64Array(12);
  const fastest = motions.reduce((most, [, velocity]) => Math.max(most, Math.hypot(...velocity)), 0);
  const found = motions.find(([side, velocity]) => {
    measureTetrahedron(topology.points, topology.tetrahedra, side >> 2, areas);
    const area = areas.subarray(3 * (side & 3), 3 * (side & 3) + 3);
    const speed = Math.hypot(...velocity);
    const flux = velocity.reduce((sum, component, axis) => sum + component * area[axis], 0);
    return speed > SLOW * fastest && Math.abs(flux) > ACROSS * speed * Math.hypot(...area);
  });
  return found && formatPoint(centreOf(topology, found[0]).slice(0, topology.plane ? 2 : 3));
}

function checkWalls({ conditions, zones = [] }: Problem, layout: Layout, mistakes: Mistakes): void {
  const { topology, conditionOfSide, zoneShares } = layout;
  conditions.forEach(({ name, passage, velocity = [0, 0, 0], rotation }, condition) => {
    if (passage !== 'none' || !(rotation || zones.some((zone) => zone.rotation))) return;
    const sides = conditionOfSide.sidesWith(condition);
    const [centres, given] = [
      pointsOnSides(topology, sides, [[1 / 3, 1 / 3, 1 / 3]]),
      new Float64Array(3 * sides.length),
    ];
    compile(velocity, centres)(0, given);
    const [resisting, stranded]: [number, Point][][] = [[], []];
    sides.forEach((side, n) => {
      const centre = centres.subarray(3 * n, 3 * n + 3);
      const frame = rotationAt(zones, zoneShares, side >> 2);
      if (!frame) return rotation && stranded.push([side, velocityAt(rotation, centre)]);
      if (!moveAlike(given.subarray(3 * n), velocityAt(frame, centre)))
        resisting.push([side, velocityAt(frame, centre)]);
    });
    const [inside, outside] = [resisting, stranded].map((motions) => findCrossing(topology, motions));
    if (inside)
      mistakes.warn(
        ['boundaries', name],
        `at ${inside} it stands across the motion of a rotating zone, but does not turn with it. A blade needs the zone's rotation, and a baffle belongs outside the zone`,
      );
    if (outside)
      mistakes.warn(
        ['boundaries', name, 'rotation'],
        `at ${outside} the wall is no surface of revolution, and only its motion along itself counts. To push the fluid, it must lie in a zone with the same rotation`,
      );
  });
}

function crossingOfGroup(topology: Topology, rotation: Rotation, shares: Uint8Array): string | undefined {
  const motions: [number, Point][] = [];
  topology.twinOfSide.forEach((twin, side) => {
    if (twin >= 0 && shares[side >> 2] > shares[twin >> 2])
      motions.push([side, velocityAt(rotation, centreOf(topology, side))]);
  });
  return findCrossing(topology, motions);
}

/** Turns points of the zone by a radian, with Rodrigues' formula. */
function crossingOfCondition(
  { points, tetrahedra }: Topology,
  { where, rotation }: Zone,
  shares: Uint8Array,
): string | undefined {
  const { spin, origin } = rotation!;
  const axis = spin.map((component) => component / Math.hypot(...spin));
  const stride = Math.ceil(shares.length / SAMPLED_TETRAHEDRA);
  const turned: number[] = [];
  for (let t = 0; t < shares.length; t += stride) {
    if (shares[t] < WHOLE) continue;
    const centre = centroid(points, tetrahedra.subarray(4 * t, 4 * t + 4));
    const along = cross(
      axis,
      centre.map((value, k) => value - origin[k]),
    );
    const inward = cross(axis, along);
    turned.push(...centre.map((value, k) => value + Math.sin(1) * along[k] + (1 - Math.cos(1)) * inward[k]));
  }
  const inside = new Float64Array(turned.length / 3);
  compile([where!], Float64Array.from(turned))(0, inside);
  if (inside.filter((value) => value === 0).length <= STRAYS * inside.length) return undefined;
  return formatPoint(turned.slice(3 * inside.indexOf(0)).slice(0, 3));
}

export function checkRotations(problem: Problem, layout: Layout, mistakes: Mistakes): void {
  const { topology, zoneShares } = layout;
  const rotating = (problem.zones ?? []).flatMap((zone, n) => (zone.rotation ? { zone, shares: zoneShares[n] } : []));
  rotating.forEach(({ zone, shares }, n) => {
    const other = rotating.slice(0, n).find((earlier) => earlier.shares.some((share, t) => share + shares[t] > WHOLE));
    if (other) mistakes.add(['zones', zone.name], `it overlaps ${quote(other.zone.name)}, and both rotate`);
    const place =
      zone.where === undefined
        ? crossingOfGroup(topology, zone.rotation!, shares)
        : crossingOfCondition(topology, zone, shares);
    if (place)
      mistakes.warn(
        ['zones', zone.name, 'rotation'],
        `the zone should be a body of revolution about this axis, and near ${place} it is not. Check the axis and the origin`,
      );
  });
  checkWalls(problem, layout, mistakes);
}
