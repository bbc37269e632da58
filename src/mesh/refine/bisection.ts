// One pass of edge bisection. Every simplex is cut at its marked edges in one global order, longest first, so neighbours
// cut their common face alike. Where a marked edge is well short of the longest in its face or element, that is marked
// too, which keeps the shapes from degenerating (after Plaza and Carey's skeleton-based form of Rivara's method).
import { DisjointSets } from '../disjoint-sets.js';
import { List } from '../formats/list.js';
import { Edges } from './edges.js';
import { EDGE_ENDS, type SimplexMesh, type Simplices, cornersOf, edgesOfWidth } from './simplices.js';

/** In a wall layer, a face whose shortest edge is less than this share of the next stands across the layer. */
export const NEEDLE = 0.3;

/** The edges of each face, by their places in `EDGE_ENDS`. A triangle has the first. */
const FACE_EDGES = Int32Array.of(0, 1, 2, 0, 3, 4, 1, 3, 5, 2, 4, 5);
/** Roughly, the pieces that a simplex gains with each further edge that is cut. */
const GAINS: Record<number, number[]> = { 3: [1, 1, 1], 4: [1, 1.2, 1.3, 1.3, 1.2, 1] };
/** An edge that is cut takes the longest with it if that is this much longer. With 1, each cut would run far afield. */
const LONGER = 1.25;
const BINS = 4096;

/** Two periodic patches: the corners of the faces of one, and the image on the other of each of their points. */
export interface Period {
  faces: number[][];
  images: Map<number, number>;
}

/** Of elements. A whole wall layer may have to be cut at once, so the wanted count may not be within reach. */
export interface Counts {
  least: number;
  wanted: number;
  most: number;
}

export class Bisection {
  readonly edges: Edges;
  /** Of each edge: its length over the wanted one, or that of any edge that cannot be cut without it, if larger. */
  readonly urgencies: Float64Array;
  readonly highest: number;
  private readonly each: number;
  /** Edges that are cut together: periodic images, and those that lie above each other in a wall layer. */
  private readonly families: Int32Array;
  private readonly familyLengths: Float64Array;
  /** For each edge, the first of its periodic images. */
  private readonly images: Int32Array;
  /** For each element, the places of its edges in the order of cutting. */
  private readonly orders: Uint8Array;

  /** `layered` says of each element of the first mesh whether it is stretched. `sizes` are wanted at the points. */
  constructor(
    private readonly mesh: SimplexMesh,
    sizes: Float64Array,
    layered: Uint8Array,
    periods: Period[],
  ) {
    const edges = (this.edges = new Edges(mesh));
    const { count, ends, lengths } = edges;
    this.each = edgesOfWidth(mesh.elements.width);
    this.urgencies = new Float64Array(count);
    for (let edge = 0; edge < count; edge++)
      this.urgencies[edge] = lengths[edge] / Math.sqrt(sizes[ends[2 * edge]] * sizes[ends[2 * edge + 1]]);
    const together = new DisjointSets(count);
    this.joinImages(periods, together);
    const { labels } = together.label();
    const firsts = new Int32Array(count);
    for (let edge = count - 1; edge >= 0; edge--) firsts[labels[edge]] = edge;
    this.images = labels.map((label) => firsts[label]);
    this.joinLayers(layered, together);
    this.families = together.label().labels;
    this.familyLengths = new Float64Array(count);
    for (let edge = 0; edge < count; edge++)
      this.familyLengths[this.families[edge]] = Math.max(this.familyLengths[this.families[edge]], lengths[edge]);
    this.orders = new Uint8Array(edges.ofElements.length);
    for (let at = 0; at < this.orders.length; at += this.each) this.sort(edges.ofElements, at, this.each, this.orders);
    this.close();
    this.highest = this.urgencies.reduce((a, b) => Math.max(a, b));
  }

  /** The urgency above which to cut, so as to come nearest to the wanted count. */
  thresholdFor({ least, wanted, most }: Counts): number {
    const { urgencies, each, orders } = this;
    const { ofElements } = this.edges;
    const gains = GAINS[this.mesh.elements.width];
    const logarithms = urgencies.map(Math.log);
    const highest = Math.log(this.highest);
    const step = (highest - logarithms.reduce((a, b) => Math.min(a, b))) / (BINS - 1) + 1e-9;
    const gained = new Float64Array(BINS);
    for (let at = 0; at < orders.length; at += each)
      for (let k = 0; k < each; k++)
        gained[((highest - logarithms[ofElements[at + orders[at + k]]]) / step) | 0] += gains[k];
    let count = orders.length / each;
    let bin = 0;
    while (bin < BINS && (count < least || count + gained[bin] / 2 <= wanted) && count + gained[bin] <= most)
      count += gained[bin++];
    return Math.exp(highest - bin * step + 1e-12);
  }

  /** Cuts the edges that are more urgent than this. New points come last, and `halved` has the two ends of each. */
  cut(threshold: number): { mesh: SimplexMesh; parents: Int32Array; halved: Int32Array } {
    const { mesh, edges, urgencies } = this;
    const midpoints = new Int32Array(edges.count).fill(-1);
    const halved = new List(Int32Array);
    for (let edge = 0; edge < edges.count; edge++) {
      if (!(urgencies[edge] > threshold)) continue;
      midpoints[edge] = mesh.points.length / 3 + halved.length / 2;
      halved.push(edges.ends[2 * edge]);
      halved.push(edges.ends[2 * edge + 1]);
    }
    const { parents, ...elements } = cutSimplices(mesh.elements, edges.ofElements, this.orders, midpoints);
    const [facets, ridges] = [mesh.facets, mesh.ridges].map((simplices): Simplices => {
      const each = edgesOfWidth(simplices.width);
      const own = new Int32Array(each * simplices.origins.length);
      const orders = new Uint8Array(own.length);
      for (let n = 0; n < simplices.origins.length; n++) {
        const corners = cornersOf(simplices, n);
        for (let k = 0; k < each; k++)
          own[each * n + k] = edges.between(corners[EDGE_ENDS[2 * k]], corners[EDGE_ENDS[2 * k + 1]]);
        this.sort(own, each * n, each, orders);
      }
      const { width, corners, origins } = cutSimplices(simplices, own, orders, midpoints);
      return { width, corners, origins };
    });
    const points = withMidpoints(mesh.points, 3, halved.view());
    return { mesh: { points, elements, facets, ridges }, parents, halved: halved.view() };
  }

  private joinImages(periods: Period[], together: DisjointSets): void {
    for (const { faces, images } of periods) {
      for (const corners of faces) {
        corners.forEach((a, k) => {
          const b = corners[(k + 1) % corners.length];
          together.join(this.edges.between(a, b), this.edges.between(images.get(a)!, images.get(b)!));
        });
      }
    }
  }

  /** Cutting one long edge of a needle without the other would leave an angle near 180°. A layer keeps its proportions. */
  private joinLayers(layered: Uint8Array, together: DisjointSets): void {
    const { each, urgencies } = this;
    const { ofElements, lengths } = this.edges;
    const { origins } = this.mesh.elements;
    const alone = urgencies.slice();
    for (let element = 0; element < origins.length; element++) {
      if (!layered[origins[element]]) continue;
      const at = each * element;
      let urgency = 0;
      for (let k = 0; k < each; k++) urgency = Math.max(urgency, alone[ofElements[at + k]]);
      for (let face = 0; face < (each === 3 ? 3 : 12); face += 3) {
        for (let k = 0; k < 3; k++) {
          const short = ofElements[at + FACE_EDGES[face + k]];
          const a = ofElements[at + FACE_EDGES[face + ((k + 1) % 3)]];
          const b = ofElements[at + FACE_EDGES[face + ((k + 2) % 3)]];
          if (lengths[short] >= NEEDLE * Math.min(lengths[a], lengths[b])) continue;
          together.join(a, b);
          urgencies[short] = Math.max(urgencies[short], urgency);
        }
      }
    }
  }

  private precedes(a: number, b: number): boolean {
    const { families, familyLengths, images } = this;
    const { lengths } = this.edges;
    const difference =
      familyLengths[families[a]] - familyLengths[families[b]] ||
      families[a] - families[b] ||
      lengths[images[a]] - lengths[images[b]] ||
      images[a] - images[b];
    return difference > 0;
  }

  private sort(edges: Int32Array, at: number, count: number, orders: Uint8Array): void {
    for (let k = 0; k < count; k++) {
      let place = at + k;
      for (; place > at && this.precedes(edges[at + k], edges[at + orders[place - 1]]); place--)
        orders[place] = orders[place - 1];
      orders[place] = k;
    }
  }

  /** Hands each urgency on to the edge's family, and to the first edge of each of its faces and elements. */
  private close(): void {
    const { each, orders, urgencies, families } = this;
    const shared = new Float64Array(urgencies.length);
    for (let edge = 0; edge < urgencies.length; edge++)
      shared[families[edge]] = Math.max(shared[families[edge]], urgencies[edge]);
    const sorted = this.edges.ofElements.map((_, at, all) => families[all[at - (at % each) + orders[at]]]);
    const { familyLengths } = this;
    const takers = takersOf(
      orders,
      each,
      (edge, first) => familyLengths[sorted[first]] > LONGER * familyLengths[sorted[edge]],
    );
    for (let changed = true, forward = true; changed; forward = !forward) {
      changed = false;
      for (let n = 0; n < takers.length; n += 2) {
        const pair = forward ? n : takers.length - 2 - n;
        const urgency = shared[sorted[takers[pair]]];
        const taker = sorted[takers[pair + 1]];
        if (urgency <= shared[taker]) continue;
        shared[taker] = urgency;
        changed = true;
      }
    }
    for (let edge = 0; edge < urgencies.length; edge++) urgencies[edge] = shared[families[edge]];
  }
}

/** Pairs of places in the orders: an edge, and one that must be cut if it is. */
function takersOf(orders: Uint8Array, each: number, needs: (edge: number, first: number) => boolean): Int32Array {
  const pairs = new List(Int32Array);
  const add = (edge: number, taker: number): void => {
    if (!needs(edge, taker)) return;
    pairs.push(edge);
    pairs.push(taker);
  };
  const places = new Int32Array(6);
  for (let at = 0; at < orders.length; at += each) {
    for (let k = 0; k < each; k++) places[orders[at + k]] = at + k;
    for (let face = 0; face < (each === 3 ? 3 : 12); face += 3) {
      const first = Math.min(places[FACE_EDGES[face]], places[FACE_EDGES[face + 1]], places[FACE_EDGES[face + 2]]);
      for (let k = face; k < face + 3; k++) if (places[FACE_EDGES[k]] !== first) add(places[FACE_EDGES[k]], first);
    }
    if (each === 6) add(places[5 - orders[at]], at);
  }
  return pairs.view();
}

function cutSimplices(
  { width, corners, origins }: Simplices,
  edges: Int32Array,
  orders: Uint8Array,
  midpoints: Int32Array,
): Simplices & { parents: Int32Array } {
  const each = edgesOfWidth(width);
  const pieces = new List(Int32Array);
  const parents = new List(Int32Array);
  pieces.reserve(2 * corners.length);
  const piece = new Int32Array(width);
  /** `moved` has a bit for each corner that is no longer the parent's. */
  const cut = (parent: number, from: number, moved: number): void => {
    for (let k = from; k < each; k++) {
      const place = orders[each * parent + k];
      const middle = midpoints[edges[each * parent + place]];
      if (middle < 0 || moved & ((1 << EDGE_ENDS[2 * place]) | (1 << EDGE_ENDS[2 * place + 1]))) continue;
      for (let end = 2 * place; end < 2 * place + 2; end++) {
        const corner = EDGE_ENDS[end];
        piece[corner] = middle;
        cut(parent, k + 1, moved | (1 << corner));
        piece[corner] = corners[width * parent + corner];
      }
      return;
    }
    for (let k = 0; k < width; k++) pieces.push(piece[k]);
    parents.push(parent);
  };
  for (let parent = 0; parent < origins.length; parent++) {
    for (let k = 0; k < width; k++) piece[k] = corners[width * parent + k];
    cut(parent, 0, 0);
  }
  return {
    width,
    corners: pieces.view(),
    origins: parents.view().map((parent) => origins[parent]),
    parents: parents.view(),
  };
}

/** Values at the points, `width` each, with the means over the halved edges added. */
export function withMidpoints(values: Float64Array, width: number, halved: Int32Array): Float64Array {
  const all = new Float64Array(values.length + (width * halved.length) / 2);
  all.set(values);
  for (let at = 0, to = values.length; at < halved.length; at += 2)
    for (let k = 0; k < width; k++)
      all[to++] = (values[width * halved[at] + k] + values[width * halved[at + 1] + k]) / 2;
  return all;
}
