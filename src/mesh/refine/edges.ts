import { List } from '../formats/list.js';
import { EDGE_ENDS, type SimplexMesh, edgesOfWidth, placesByKey } from './simplices.js';
import { distance } from './vectors.js';

/** The edges of a mesh's elements, numbered by their lower end. */
export class Edges {
  readonly count: number;
  /** Two points each, the lower first. */
  readonly ends: Int32Array;
  readonly lengths: Float64Array;
  /** Each element's, in the order of `EDGE_ENDS`. */
  readonly ofElements: Int32Array;
  private readonly starts: Int32Array;

  constructor({ points, elements: { width, corners } }: SimplexMesh) {
    const pointCount = points.length / 3;
    const each = edgesOfWidth(width);
    const around = placesByKey(corners, pointCount, width);
    const ofElements = (this.ofElements = new Int32Array((each * corners.length) / width));
    const starts = (this.starts = new Int32Array(pointCount + 1));
    const edgeTo = new Int32Array(pointCount).fill(-1);
    const ends = new List(Int32Array);
    for (let low = 0; low < pointCount; low++) {
      for (let at = around.starts[low]; at < around.starts[low + 1]; at++) {
        const element = around.items[at];
        for (let k = 0; k < each; k++) {
          const a = corners[width * element + EDGE_ENDS[2 * k]];
          const b = corners[width * element + EDGE_ENDS[2 * k + 1]];
          if (Math.min(a, b) !== low) continue;
          const high = a + b - low;
          if (edgeTo[high] < starts[low]) {
            edgeTo[high] = ends.length / 2;
            ends.push(low);
            ends.push(high);
          }
          ofElements[each * element + k] = edgeTo[high];
        }
      }
      starts[low + 1] = ends.length / 2;
    }
    this.ends = ends.view();
    this.count = ends.length / 2;
    this.lengths = new Float64Array(this.count);
    for (let edge = 0; edge < this.count; edge++)
      this.lengths[edge] = distance(points, this.ends[2 * edge], this.ends[2 * edge + 1]);
  }

  /** −1 if there is none. */
  between(a: number, b: number): number {
    const low = Math.min(a, b);
    for (let edge = this.starts[low]; edge < this.starts[low + 1]; edge++)
      if (this.ends[2 * edge + 1] === a + b - low) return edge;
    return -1;
  }
}
