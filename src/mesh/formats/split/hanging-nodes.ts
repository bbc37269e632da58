// Where a cell meets finer ones, some formats list the finer faces but leave their nodes out of the edges beside them.
import { LargeMap } from '../../large-collections.js';
import type { Rows } from '../elements.js';
import type { List } from '../list.js';
import { dot, minus, pointAt } from '../../vectors.js';

/** A node hangs on an edge if it is within this share of the edge's length from it. */
const FARTHEST = 0.05;
const MOST_OPEN_EDGES = 1000;
const DEEPEST_NESTING = 8;

export class HangingNodes {
  private readonly nodesOfEdge = new LargeMap<number, number[]>();

  constructor(private readonly points: Float64Array) {}

  get any(): boolean {
    return this.nodesOfEdge.size > 0;
  }

  /** Looks along the edges of a cell that only one of its faces has. */
  findIn(faces: Rows): void {
    const open = new Map<number, [number, number]>();
    for (let face = 0; face < faces.count; face++) {
      faces.row(face).forEach((a, k, ring) => {
        const b = ring[(k + 1) % ring.length];
        if (a !== b && !open.delete(this.keyOf(a, b))) open.set(this.keyOf(a, b), a < b ? [a, b] : [b, a]);
      });
    }
    if (open.size > MOST_OPEN_EDGES) return;
    const ends = [...new Set([...open.values()].flat())];
    for (const [key, [a, b]] of open) {
      const found = ends.filter((point) => this.placeOn(a, b, point) > 0);
      if (found.length === 0) continue;
      const nodes = [...new Set([...found, ...(this.nodesOfEdge.get(key) ?? [])])];
      nodes.sort((p, q) => this.placeOn(a, b, p) - this.placeOn(a, b, q));
      this.nodesOfEdge.set(key, nodes);
    }
  }

  /** Adds the nodes between a and b, in that order. */
  addBetween(a: number, b: number, ring: List<Int32Array>, depth = 0): void {
    const nodes = this.nodesOfEdge.get(this.keyOf(a, b));
    if (!nodes || depth > DEEPEST_NESTING) return;
    let previous = a;
    for (const node of a < b ? nodes : nodes.toReversed()) {
      this.addBetween(previous, node, ring, depth + 1);
      ring.push((previous = node));
    }
    this.addBetween(previous, b, ring, depth + 1);
  }

  private keyOf(a: number, b: number): number {
    return Math.min(a, b) * (this.points.length / 3) + Math.max(a, b);
  }

  /** The share of the way from a to b, or 0 if the point does not lie between them. */
  private placeOn(a: number, b: number, point: number): number {
    const [edge, offset] = [b, point].map((end) => minus(pointAt(this.points, end), pointAt(this.points, a)));
    const share = dot(offset, edge) / dot(edge, edge);
    const gapSquare = dot(offset, offset) / dot(edge, edge) - share * share;
    return share > 0 && share < 1 && gapSquare < (2 * FARTHEST * Math.min(share, 1 - share)) ** 2 ? share : 0;
  }
}
