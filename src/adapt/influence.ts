// How strongly an error in each element acts on a monitor. An adjoint solution would tell exactly; this is a model of
// its curvature, from the distance to what the monitor measures.
import { type Point, boundingBox, cornersOfSide, measureTetrahedron } from '../mesh/mesh.js';
import { facetArea, placesByKey } from '../mesh/refine/simplices.js';
import { distance } from '../mesh/refine/vectors.js';
import type { Topology } from '../mesh/topology.js';
import type { LevelMesh } from './level-mesh.js';

/** Beyond so many lengths of the domain, distance from a body no longer lessens an error's effect. */
const FURTHEST = 8;
/**
 * The adjoint is taken to bend where the solution does, but by no more than this over the length squared. Otherwise
 * a singular corner that the monitor does not feel, as at a cavity's lid, would draw every new element.
 */
const SHARPEST = 40;
/** A probe's own peak: its weight, and its width in lengths of the domain. */
const PROBE = { weight: 1, core: 0.02 };

/** Where a monitor measures. Its sides, if it has any, are a body if they are all walls. */
export interface Site {
  sides?: Int32Array;
  body?: boolean;
  point?: Point;
}

/** In 1/m², the adjoint's curvature in an element, given the solution's. */
export type Influence = (element: number, curvature: number) => number;

export function areaOf({ points, tetrahedra }: Topology, sides: Int32Array): number {
  const areas = new Float64Array(12);
  return sides.reduce((sum, side) => {
    measureTetrahedron(points, tetrahedra, side >> 2, areas);
    const at = 3 * (side & 3);
    return sum + Math.hypot(areas[at], areas[at + 1], areas[at + 2]);
  }, 0);
}

/** The volume over the area of the boundary, without a slab's planes. */
export function lengthOfDomain({ first, volume, depth }: LevelMesh): number {
  const { points, facets } = first.simplices;
  let area = 0;
  for (let n = 0; n < first.outerFacets; n++) area += facetArea(points, facets, n);
  return volume / depth / area;
}

/** About a body's diameter, or half the length of a plate. */
export function lengthOfBody({ topology, first, depth }: LevelMesh, sides: Int32Array): number {
  const { points, tetrahedra } = topology;
  const used = new Set([...sides].flatMap((side) => cornersOfSide(tetrahedra, side)));
  const { min, max } = boundingBox(Float64Array.from([...used].flatMap((n) => [...points.subarray(3 * n, 3 * n + 3)])));
  const diagonal = Math.hypot(...max.map((end, axis) => (axis === first.setup.slab?.axis ? 0 : end - min[axis])));
  const area = areaOf(topology, sides);
  return first.setup.slab ? Math.min(diagonal, area / depth) / 2 : area / (3 * diagonal);
}

/** From each element to the nearest point of these sides. Each point hands its nearest on to its neighbours. */
function distancesTo({ topology, elementOf, count }: LevelMesh, sides: Int32Array): Float64Array {
  const { points, tetrahedra } = topology;
  const pointCount = points.length / 3;
  const { starts, items } = placesByKey(tetrahedra, pointCount, 4);
  const nearest = new Int32Array(pointCount).fill(-1);
  const distances = new Float64Array(pointCount).fill(Infinity);
  const queue = [...new Set([...sides].flatMap((side) => cornersOfSide(tetrahedra, side)))];
  const waiting = new Uint8Array(pointCount);
  const visitor = new Int32Array(pointCount).fill(-1);
  for (const point of queue) [nearest[point], distances[point]] = [point, 0];
  for (let n = 0; n < queue.length; n++) {
    const point = queue[n];
    waiting[point] = 0;
    for (let at = starts[point]; at < starts[point + 1]; at++) {
      for (let corner = 4 * items[at]; corner < 4 * items[at] + 4; corner++) {
        const next = tetrahedra[corner];
        if (visitor[next] === n) continue;
        visitor[next] = n;
        const length = distance(points, next, nearest[point]);
        if (length >= 0.95 * distances[next]) continue;
        distances[next] = length;
        nearest[next] = nearest[point];
        if (!waiting[next]) queue.push(next);
        waiting[next] = 1;
      }
    }
  }
  const ofElements = new Float64Array(count);
  for (let corner = 0; corner < tetrahedra.length; corner++)
    ofElements[elementOf[corner >> 2]] += (distances[tetrahedra[corner]] * count) / tetrahedra.length;
  return ofElements;
}

/** A mean over an open patch feels the whole flow, and also the elements at the patch, whose pressure is of first order. */
export function influenceOf(
  { sides, body, point }: Site,
  level: LevelMesh,
  domain: number,
  widths: Float64Array,
): Influence {
  if (sides && body) {
    const length = lengthOfBody(level, sides);
    const distances = distancesTo(level, sides);
    const smooth = 1 / Math.min(length, 2 * domain) ** 2;
    return (element, curvature) => {
      const away = Math.min(distances[element], FURTHEST * domain);
      const sharpest = SHARPEST * smooth * (1 + length / (away + widths[element]));
      const nearness = length / (length + away);
      return nearness * nearness * (smooth + Math.min(curvature, sharpest));
    };
  }
  const smooth = 1 / (2 * domain) ** 2;
  const everywhere: Influence = (_, curvature) => smooth + Math.min(curvature, SHARPEST * smooth);
  if (sides?.length) {
    const distances = distancesTo(level, sides);
    return (element, curvature) => {
      const closeness = domain / (distances[element] + widths[element]);
      return everywhere(element, curvature) + smooth * closeness * closeness;
    };
  }
  if (!point) return everywhere;
  const { centres, dimension } = level;
  const across = level.first.setup.slab?.axis;
  return (element, curvature) => {
    let square = 0;
    for (let k = 0; k < 3; k++) if (k !== across) square += (centres[3 * element + k] - point[k]) ** 2;
    const nearness = 2 / (2 + Math.min(FURTHEST, Math.sqrt(square) / domain));
    // The curvature of a Green's function goes as r^−d.
    const closeness = (4 * domain * domain) / (square + (PROBE.core * domain) ** 2 + widths[element] ** 2 / 4);
    const peak = closeness * (dimension === 3 ? Math.sqrt(closeness) : 1);
    return nearness * everywhere(element, curvature) + PROBE.weight * smooth * peak;
  };
}
