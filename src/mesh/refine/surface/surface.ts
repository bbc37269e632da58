// The smooth surface that the facets of a first mesh stand for. It passes through their points.
import { DisjointSets } from '../../disjoint-sets.js';
import type { Point } from '../../mesh.js';
import { type Lists, type Simplices, listOf, placesByKey } from '../simplices.js';
import { cross, dot, minus, norm, plus, pointAt, unit } from '../vectors.js';
import { Curves } from './curves.js';
import { FREE_FORM, Faces, PLANE, facetOf, nextCorner } from './faces.js';
import { Quadric } from './quadric.js';

/** Around each point of a free form, a quadric is fitted to so many others. */
const LOCAL_FIT = { points: 18, stiffness: 1e-3 };
/** Of a facet's longest edge: how far from it the surface may lie. */
const FURTHEST = 0.35;

export interface Surface {
  /** Two points each. */
  readonly ridges: Int32Array;
  /** The same for the facets of one plane or quadric, and another for each facet of a free form or a curve. */
  faceOf(facet: number): number;
  /** The point of the surface that is nearest to one on or beside a facet of the first mesh. */
  onFacet(facet: number, position: Point): Point;
  onRidge(ridge: number, position: Point): Point;
  /** By how much the fits that meet on a facet disagree. */
  doubt(facet: number): number;
}

/** A free form is a blend of the quadrics at a facet's corners (Jiao and Wang's weighted averaging of local fittings). */
class SolidSurface implements Surface {
  readonly ridges: Int32Array;
  private readonly facetsOfRidge: number[][];
  private readonly curves: Curves;
  /** A fan is the corners around a point that no crease parts. */
  private readonly fanOfCorner: Int32Array;
  private readonly fans: Lists;
  private readonly labels: Int32Array;
  private readonly fits = new Map<number, Quadric>();

  constructor(private readonly faces: Faces) {
    const { points, corners, partners, smooth } = faces;
    const creases = faces.meetings.filter((edges) => edges.length > 2 || !smooth[edges[0]]);
    this.ridges = Int32Array.from(creases.flatMap(([edge]) => [corners[edge], corners[nextCorner(edge)]]));
    this.facetsOfRidge = creases.map((edges) => edges.map(facetOf));
    this.curves = new Curves(points, this.ridges);
    const sets = new DisjointSets(corners.length);
    const wholes = new DisjointSets(corners.length / 3);
    partners.forEach((partner, edge) => {
      if (!smooth[edge]) return;
      if (faces.kinds[facetOf(edge)] !== FREE_FORM) wholes.join(facetOf(edge), facetOf(partner));
      for (const corner of [edge, nextCorner(edge)])
        sets.join(corner, corners[partner] === corners[corner] ? partner : nextCorner(partner));
    });
    const { labels, count } = sets.label();
    this.labels = wholes.label().labels;
    this.fanOfCorner = labels;
    this.fans = placesByKey(labels, count, 3);
  }

  faceOf(facet: number): number {
    return this.labels[facet];
  }

  onFacet(facet: number, position: Point): Point {
    const { faces } = this;
    const kind = faces.kinds[facet];
    const normal = faces.normalOf(facet);
    const corners = [0, 1, 2].map((k) => faces.cornerAt(3 * facet + k));
    if (kind === PLANE) return plus(position, normal, dot(minus(corners[0], position), normal) / dot(normal, normal));
    const reach = FURTHEST * Math.max(...corners.map((corner, k) => norm(minus(corner, corners[(k + 1) % 3]))));
    if (kind !== FREE_FORM) return faces.quadrics[kind].project(position, reach);
    const weights = [0, 1, 2].map((k) =>
      Math.max(0, dot(normal, cross(minus(corners[(k + 1) % 3], position), minus(corners[(k + 2) % 3], position)))),
    );
    const total = weights[0] + weights[1] + weights[2];
    return weights.reduce(
      (blend, weight, k) =>
        plus(blend, minus(this.fitAt(3 * facet + k).project(position, reach), position), weight / total),
      position,
    );
  }

  /** The curve through the ridge's points is a guess, which the faces that meet there correct. */
  onRidge(ridge: number, position: Point): Point {
    let placed = this.curves.place(ridge, position);
    for (let round = 0; round < 3; round++)
      for (const facet of this.facetsOfRidge[ridge]) placed = this.onFacet(facet, placed);
    return placed;
  }

  doubt(facet: number): number {
    if (this.faces.kinds[facet] !== FREE_FORM) return 0;
    const corners = [3 * facet, 3 * facet + 1, 3 * facet + 2];
    const centre = corners.reduce<Point>((sum, corner) => plus(sum, this.faces.cornerAt(corner), 1 / 3), [0, 0, 0]);
    const steps = corners.map((corner) => this.fitAt(corner).stepFrom(centre));
    return Math.max(...steps.map((step, k) => norm(minus(step, steps[(k + 1) % 3]))));
  }

  private fitAt(corner: number): Quadric {
    const { faces, fits } = this;
    const fan = this.fanOfCorner[corner];
    if (!fits.has(fan)) {
      const facets = [...listOf(this.fans, fan)];
      const normal = facets
        .map((facet) => unit(faces.normalOf(facet)))
        .reduce((sum, own) => plus(sum, own, dot(sum, own) < 0 ? -1 : 1));
      const { points } = faces.gather(facets, LOCAL_FIT.points, (edge) => faces.smooth[edge] === 1);
      const others = points.filter((point) => point !== faces.corners[corner]).map((n) => pointAt(faces.points, n));
      fits.set(fan, new Quadric(faces.cornerAt(corner), unit(normal), others, LOCAL_FIT.stiffness));
    }
    return fits.get(fan)!;
  }
}

/** `outer` says which facets are on the boundary. */
export function rebuildSurface(points: Float64Array, facets: Simplices, outer: Uint8Array): Surface {
  if (facets.width === 3) return new SolidSurface(new Faces(points, facets.corners, outer));
  const curves = new Curves(points, facets.corners, outer);
  return {
    ridges: new Int32Array(0),
    faceOf: (facet) => facet,
    onFacet: (facet, position) => curves.place(facet, position),
    onRidge: (_, position) => position,
    doubt: (facet) => curves.doubt(facet),
  };
}
