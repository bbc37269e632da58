// Divides the facets of a 3D mesh into the faces that they were meshed from: planes, quadrics and free forms.
import { DisjointSets } from '../../disjoint-sets.js';
import type { Point } from '../../mesh.js';
import { across, angleBetween, cross, dot, minus, norm, plus, pointAt, unit } from '../vectors.js';
import { LEVEL, SHARP, pairUp } from './bends.js';
import { Quadric } from './quadric.js';

/** A quadric is the face itself if it passes through so many points, to this share of their spread. */
const EXACT = { points: 24, fewest: 12, tolerance: 2e-6 };
/** The cosine of the largest angle between a facet and the quadric that it lies on. */
const ALIGNED = 0.6;
/** On a free form, a bend is a crease if it is larger than this, and this many times those around it. */
const CREASE = { angle: (20 * Math.PI) / 180, ratio: 2.5 };

export const FREE_FORM = -1;
export const PLANE = -2;

/** Edge 3 f + k of facet f runs from its corner k to the next. */
export const nextCorner = (corner: number): number => corner + (corner % 3 === 2 ? -2 : 1);
export const facetOf = (corner: number): number => Math.floor(corner / 3);

export class Faces {
  /** The edges that lie in one place. */
  readonly meetings: number[][];
  /** For each edge, that of the facet which continues its own, or −1. */
  readonly partners: Int32Array;
  /** For each facet: `PLANE`, `FREE_FORM`, or its place among the quadrics. */
  readonly kinds: Int32Array;
  readonly quadrics: Quadric[] = [];
  /** Whether the face goes on across each edge. */
  readonly smooth: Uint8Array;
  private readonly bends: Float64Array;

  constructor(
    readonly points: Float64Array,
    readonly corners: Int32Array,
    outer: Uint8Array,
  ) {
    const byEnds = new Map<number, number[]>();
    corners.forEach((from, edge) => {
      const to = corners[nextCorner(edge)];
      const key = Math.min(from, to) * points.length + Math.max(from, to);
      if (!byEnds.get(key)?.push(edge)) byEnds.set(key, [edge]);
    });
    this.meetings = [...byEnds.values()];
    this.partners = new Int32Array(corners.length).fill(-1);
    this.bends = new Float64Array(corners.length).fill(Math.PI);
    const bend = (a: number, b: number): number => Math.PI - angleBetween(this.inward(a), this.inward(b));
    for (const edges of this.meetings)
      pairUp(edges, (edge) => outer[facetOf(edge)] === 1, bend, this.partners, this.bends);
    this.kinds = new Int32Array(corners.length / 3).fill(FREE_FORM);
    this.findPlanes();
    // A narrow face shows only once those beside it are known.
    for (let round = 0; round < 2; round++) this.findQuadrics();
    this.smooth = Uint8Array.from(corners, (_, edge) => Number(this.isSmooth(edge)));
  }

  cornerAt(corner: number): Point {
    return pointAt(this.points, this.corners[corner]);
  }

  /** Twice the area vector. Its sense means nothing. */
  normalOf(facet: number): Point {
    return cross(this.along(3 * facet), this.along(3 * facet + 1));
  }

  /** The facets around some, ring by ring across the edges that `crosses` allows, until they have `wanted` points. */
  gather(seeds: number[], wanted: number, crosses: (edge: number) => boolean): { facets: number[]; points: number[] } {
    const facets = new Set(seeds);
    const points = new Set<number>();
    for (const facet of facets) {
      for (let edge = 3 * facet; edge < 3 * facet + 3; edge++) {
        points.add(this.corners[edge]);
        if (points.size < wanted && this.partners[edge] >= 0 && crosses(edge)) facets.add(facetOf(this.partners[edge]));
      }
    }
    return { facets: [...facets], points: [...points] };
  }

  private along(edge: number): Point {
    return minus(this.cornerAt(nextCorner(edge)), this.cornerAt(edge));
  }

  /** From an edge into its facet. */
  private inward(edge: number): Point {
    return across(this.along(nextCorner(edge)), unit(this.along(edge)));
  }

  /** Level facets are a plane face if they surround a point. The strips of an extruded cylinder do not. */
  private findPlanes(): void {
    const { corners, partners, bends, kinds } = this;
    const sets = new DisjointSets(kinds.length);
    bends.forEach((bend, edge) => bend < LEVEL && sets.join(facetOf(edge), facetOf(partners[edge])));
    const { labels, count } = sets.label();
    const key = (corner: number): number => corners[corner] * count + labels[facetOf(corner)];
    const onRim = new Set<number>();
    bends.forEach((bend, edge) => bend < LEVEL || onRim.add(key(edge)).add(key(nextCorner(edge))));
    const plane = new Uint8Array(count);
    for (let corner = 0; corner < corners.length; corner++)
      if (!onRim.has(key(corner))) plane[labels[facetOf(corner)]] = 1;
    labels.forEach((label, facet) => plane[label] && (kinds[facet] = PLANE));
  }

  private findQuadrics(): void {
    const { kinds, partners, bends, points } = this;
    const tried = new Uint8Array(kinds.length);
    const isOpen = (edge: number): boolean => bends[edge] < SHARP && kinds[facetOf(partners[edge])] === FREE_FORM;
    for (let seed = 0; seed < kinds.length; seed++) {
      if (kinds[seed] !== FREE_FORM || tried[seed]) continue;
      let region = this.gather([seed], EXACT.points, isOpen);
      for (const facet of region.facets.slice(0, EXACT.fewest)) tried[facet] = 1;
      if (region.points.length < EXACT.fewest) continue;
      let found: Quadric | undefined;
      // A fit to a few points may hold only near them, so it is repeated as the region grows.
      for (let size = 0; region.facets.length > 1.2 * size;) {
        size = region.facets.length;
        const positions = region.points.map((point) => pointAt(points, point));
        const quadric = new Quadric(this.cornerAt(3 * seed), unit(this.normalOf(seed)), positions);
        if (!region.facets.every((facet) => this.liesOn(quadric, facet))) break;
        found = quadric;
        region = this.gather([seed], Infinity, (edge) => isOpen(edge) && this.liesOn(quadric, facetOf(partners[edge])));
      }
      if (!found) continue;
      for (const facet of region.facets) kinds[facet] = this.quadrics.length;
      this.quadrics.push(found);
    }
  }

  private liesOn(quadric: Quadric, facet: number): boolean {
    let centre: Point = [0, 0, 0];
    for (let corner = 3 * facet; corner < 3 * facet + 3; corner++) {
      const position = this.cornerAt(corner);
      if (!(norm(quadric.stepFrom(position)) < EXACT.tolerance * quadric.radius)) return false;
      centre = plus(centre, position, 1 / 3);
    }
    return Math.abs(dot(unit(quadric.gradient(centre)), unit(this.normalOf(facet)))) > ALIGNED;
  }

  private isSmooth(edge: number): boolean {
    const { kinds, bends } = this;
    const partner = this.partners[edge];
    const kind = kinds[facetOf(edge)];
    if (bends[edge] > SHARP || kind !== kinds[facetOf(partner)]) return false;
    if (kind !== FREE_FORM) return kind !== PLANE || bends[edge] < LEVEL;
    if (bends[edge] < CREASE.angle) return true;
    return bends[edge] < CREASE.ratio * Math.max(this.largestBendBehind(edge), this.largestBendBehind(partner));
  }

  /** Among the edges of a facet and its neighbours, without this one and any that carry it on. */
  private largestBendBehind(edge: number): number {
    const { corners, partners, bends } = this;
    const ends = [corners[edge], corners[nextCorner(edge)]];
    const direction = unit(this.along(edge));
    const own = [nextCorner(edge), nextCorner(nextCorner(edge))].filter((other) => bends[other] < SHARP);
    const further = own
      .flatMap((other) => [nextCorner(partners[other]), nextCorner(nextCorner(partners[other]))])
      .filter((other) => {
        const touches = ends.includes(corners[other]) || ends.includes(corners[nextCorner(other)]);
        return bends[other] < SHARP && !(touches && Math.abs(dot(unit(this.along(other)), direction)) > 0.8);
      });
    return Math.max(0, ...[...own, ...further].map((other) => bends[other]));
  }
}
