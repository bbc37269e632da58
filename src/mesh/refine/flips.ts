// Reconnects poor elements with their neighbours where that raises the worst quality. No facet is crossed, but
// two on one face of the boundary may swap their diagonal.
import { List } from '../formats/list.js';
import type { FirstMesh } from './first-mesh.js';
import { EDGE_ENDS, type SimplexMesh, tetrahedronQuality, triangleQuality } from './simplices.js';
import { findTwins } from './twins.js';
import { angleBetween, cross, minus, pointAt } from './vectors.js';

/** By the width of the elements: the quality below which a flip is sought. */
const POOR: Record<number, number> = { 3: 0.85, 4: 0.5 };
/** A flip must raise the worst quality by this factor. */
const GAIN = 1.02;
/** The most tetrahedra around an edge that is removed. */
const RING = 6;
/** Swapping a diagonal may bend the boundary by this much, or by as much as before. */
const BEND = (20 * Math.PI) / 180;
const REMOVED = -1;

class Flipper {
  private readonly width: number;
  private readonly points: Float64Array;
  private readonly corners = new List(Int32Array);
  /** On the boundary, −2 − the facet. */
  private readonly twins = new List(Int32Array);
  /** The given element that each takes the place of. */
  private readonly sources = new List(Int32Array);
  private readonly qualities = new List(Float64Array);
  /** For the part of a ring from i to j: the best of the worst qualities, and the third corner that gives it. */
  private readonly best = new Float64Array(RING * RING);
  private readonly apexes = new Int32Array(RING * RING);
  private readonly ring = new Int32Array(RING + 1);
  private readonly cavity = new Int32Array(RING);

  private readonly onRidge: Uint8Array;

  constructor(
    private readonly mesh: SimplexMesh,
    private readonly first: FirstMesh,
  ) {
    const { points, elements, facets, ridges } = mesh;
    const { layered, faceOfFacet } = first;
    const { width, corners, origins } = elements;
    this.width = width;
    this.points = points;
    this.onRidge = new Uint8Array(points.length / 3);
    for (const point of ridges.corners) this.onRidge[point] = 1;
    const { twins, sides } = findTwins(points, elements, facets.corners);
    sides.forEach((side, facet) => {
      if (width === 4 && faceOfFacet[facets.origins[facet]] >= 0 && !layered[origins[side >> 2]])
        twins[side] = -2 - facet;
    });
    for (let side = 0; side < twins.length; side++) {
      if (twins[side] < 0 || !layered[origins[(side / width) | 0]]) continue;
      twins[twins[side]] = -1;
      twins[side] = -1;
    }
    this.corners.append(corners);
    this.twins.append(twins);
    for (let element = 0; element < origins.length; element++) this.enter(element, element);
  }

  /** New elements come last, so they get their turn too. */
  flipAll(): { corners: Int32Array; sources: Int32Array } {
    const { width, sources, qualities, corners } = this;
    for (let element = 0; element < sources.length; element++) {
      if (sources.values[element] === REMOVED || qualities.values[element] >= POOR[width]) continue;
      let done = false;
      for (let edge = 0; width === 4 && edge < 6 && !done; edge++) done = this.removeEdge(element, edge);
      for (let side = width * element; side < width * (element + 1) && !done; side++) done = this.removeFace(side);
    }
    let count = 0;
    for (let element = 0; element < sources.length; element++) {
      if (sources.values[element] === REMOVED) continue;
      for (let k = 0; k < width; k++) corners.values[width * count + k] = corners.values[width * element + k];
      sources.values[count++] = sources.values[element];
    }
    return { corners: corners.values.slice(0, width * count), sources: sources.values.slice(0, count) };
  }

  private quality(corners: ArrayLike<number>, at: number): number {
    return this.width === 3
      ? triangleQuality(this.points, corners[at], corners[at + 1], corners[at + 2])
      : tetrahedronQuality(this.points, corners[at], corners[at + 1], corners[at + 2], corners[at + 3]);
  }

  private enter(element: number, source: number): void {
    this.sources.push(source);
    this.qualities.push(this.quality(this.corners.values, this.width * element));
  }

  /** Two triangles become two others, or two tetrahedra three. */
  private removeFace(side: number): boolean {
    const { width, cavity } = this;
    const twin = this.twins.values[side];
    if (twin < 0) return false;
    const corners = this.corners.values;
    cavity[0] = (side / width) | 0;
    cavity[1] = (twin / width) | 0;
    const wanted = GAIN * Math.min(this.qualities.values[cavity[0]], this.qualities.values[cavity[1]]);
    const first = width * cavity[0];
    const pieces: number[] = [];
    for (let replaced = first; replaced < first + width; replaced++) {
      if (replaced === side) continue;
      for (let at = first; at < first + width; at++) pieces.push(corners[at === replaced ? twin : at]);
      if (this.quality(pieces, pieces.length - width) < wanted) return false;
    }
    this.replace(2, pieces);
    return true;
  }

  /** Goes round an edge from `start`, through the side opposite ring[0]. Returns the elements passed, and the last side. */
  private walk(start: number): { count: number; end: number } {
    const { ring, cavity } = this;
    const [corners, twins] = [this.corners.values, this.twins.values];
    let end = start;
    let count = 1;
    cavity[0] = start >> 2;
    for (let twin = twins[end]; twin >= 0 && twin >> 2 !== cavity[0] && count < RING; twin = twins[end]) {
      cavity[count] = twin >> 2;
      for (end = twin & ~3; corners[end] !== ring[count];) end++;
      ring[++count] = corners[twin];
    }
    return { count, end };
  }

  private removeEdge(element: number, edge: number): boolean {
    const { ring, cavity, points } = this;
    const [corners, twins] = [this.corners.values, this.twins.values];
    let top = corners[4 * element + EDGE_ENDS[2 * edge]];
    let bottom = corners[4 * element + EDGE_ENDS[2 * edge + 1]];
    ring[0] = corners[4 * element + EDGE_ENDS[10 - 2 * edge]];
    ring[1] = corners[4 * element + EDGE_ENDS[11 - 2 * edge]];
    const round = this.walk(4 * element + EDGE_ENDS[10 - 2 * edge]);
    let { count } = round;
    let facets: number[] | undefined;
    if (twins[round.end] < -1) {
      // The ring is open, so it is walked again from this end.
      [ring[0], ring[1]] = [ring[count], ring[count - 1]];
      const back = this.walk(corners.indexOf(ring[0], round.end & ~3));
      count = back.count;
      facets = [-2 - twins[round.end], -2 - twins[back.end]];
      if (facets[1] < 0 || count < 2 || count === RING || !this.maySwap(facets, [top, bottom], [ring[0], ring[count]]))
        return false;
    } else if (twins[round.end] >> 2 !== element) return false;
    if (tetrahedronQuality(points, bottom, top, ring[0], ring[1]) < 0) [top, bottom] = [bottom, top];
    let worst = Infinity;
    for (let n = 0; n < count; n++) worst = Math.min(worst, this.qualities.values[cavity[n]]);
    const pieces = this.triangulateRing(facets ? count + 1 : count, top, bottom, GAIN * worst);
    if (!pieces) return false;
    if (!facets) this.replace(count, pieces);
    else this.swap(facets, [top, bottom], count, pieces);
    return true;
  }

  private maySwap(facets: number[], old: number[], wanted: number[]): boolean {
    const { onRidge, first, mesh, points } = this;
    const [own, other] = facets.map((facet) => first.faceOfFacet[mesh.facets.origins[facet]]);
    if (own !== other || [old, wanted].some(([a, b]) => onRidge[a] && onRidge[b])) return false;
    const bendAt = (edge: number[], wings: number[]): number => {
      const [a, b, c, d] = [...edge, ...wings].map((point) => pointAt(points, point));
      return angleBetween(cross(minus(b, a), minus(c, a)), cross(minus(d, a), minus(b, a)));
    };
    return bendAt(wanted, old) <= Math.max(BEND, bendAt(old, wanted));
  }

  /** The first facet keeps the top, and the second the bottom. */
  private swap(facets: number[], ends: number[], count: number, pieces: number[]): void {
    const { corners } = this.mesh.facets;
    const wings = [this.ring[count], this.ring[0]];
    facets.forEach((facet, k) => (corners[corners.indexOf(ends[1 - k], 3 * facet)] = wings[k]));
    const first = this.corners.length;
    this.replace(count, pieces);
    facets.forEach((facet, k) => {
      const face = [ends[k], ...wings];
      for (let at = 0; at < pieces.length; at += 4) {
        const others = [0, 1, 2, 3].filter((a) => !face.includes(pieces[at + a]));
        if (others.length === 1) this.twins.values[first + at + others[0]] = -2 - facet;
      }
    });
  }

  /** Joins each triangle of the ring's best triangulation to both ends (Klincsek's method), if all reach `wanted`. */
  private triangulateRing(count: number, top: number, bottom: number, wanted: number): number[] | undefined {
    const { ring, best, apexes, points } = this;
    for (let span = 1; span < count; span++) {
      for (let i = 0, j = span; j < count; i++, j++) {
        let found = span === 1 ? Infinity : -1;
        for (let k = i + 1; k < j; k++) {
          let quality = Math.min(best[RING * i + k], best[RING * k + j]);
          if (quality < wanted) continue;
          quality = Math.min(quality, tetrahedronQuality(points, ring[i], ring[k], ring[j], top));
          if (quality < wanted) continue;
          quality = Math.min(quality, tetrahedronQuality(points, ring[k], ring[i], ring[j], bottom));
          if (quality <= found) continue;
          found = quality;
          apexes[RING * i + j] = k;
        }
        best[RING * i + j] = found;
      }
    }
    if (best[count - 1] < wanted) return undefined;
    const pieces: number[] = [];
    const addTriangles = (i: number, j: number): void => {
      if (j - i < 2) return;
      const k = apexes[RING * i + j];
      pieces.push(ring[i], ring[k], ring[j], top, ring[k], ring[i], ring[j], bottom);
      addTriangles(i, k);
      addTriangles(k, j);
    };
    addTriangles(0, count - 1);
    return pieces;
  }

  /** Fills the first `count` elements of the cavity with the pieces. */
  private replace(count: number, pieces: number[]): void {
    const { width, cavity, sources } = this;
    const first = this.corners.length;
    this.corners.append(pieces);
    this.twins.extend(pieces.length);
    const [corners, twins] = [this.corners.values, this.twins.values];
    const end = this.corners.length;
    for (let at = first; at < end; at += width)
      this.enter(at / width, sources.values[cavity[((at - first) / width) % count]]);
    for (let n = 0; n < count; n++) sources.values[cavity[n]] = REMOVED;
    for (let side = first; side < end; side++) {
      let twin = -1;
      for (let at = first; at < end && twin === -1; at += width)
        if (at !== side - (side % width)) twin = sideWithFace(corners, width, at, side);
      for (let n = 0; n < count && twin === -1; n++) {
        const old = sideWithFace(corners, width, width * cavity[n], side);
        if (old >= 0) twin = twins[old];
      }
      twins[side] = twin;
      if (twin >= 0) twins[twin] = side;
    }
  }
}

/** The side of the element at `at` that has the same corners as another side, or −1. */
function sideWithFace(corners: Int32Array, width: number, at: number, side: number): number {
  const first = side - (side % width);
  let found = -1;
  for (let own = at; own < at + width; own++) {
    let shared = false;
    for (let other = first; other < first + width; other++)
      shared ||= other !== side && corners[other] === corners[own];
    if (shared) continue;
    if (found >= 0) return -1;
    found = own;
  }
  return found;
}

/** Changes the mesh, but not its wall layers. Returns, for each element, an earlier one that lay in its place. */
export function flip(mesh: SimplexMesh, first: FirstMesh): Int32Array {
  const { width, origins } = mesh.elements;
  const { corners, sources } = new Flipper(mesh, first).flipAll();
  mesh.elements = { width, corners, origins: sources.map((source) => origins[source]) };
  return sources;
}
