/** Tags count as dense while a table of them has at most this many places a node. */
const SPARSEST_TABLE = 8;

/** Finds a node by its tag: by subtraction if the tags count up, in a table if they are dense, or else by bisection. */
export class NodeTags {
  /** A tag that two nodes have. */
  repeated?: number;
  private readonly lowest: number;
  private readonly sorted?: Float64Array;
  private readonly nodes: Int32Array;
  private readonly countingUp: boolean;

  constructor(tags: Float64Array) {
    let lowest = tags[0] ?? 0;
    let highest = lowest;
    let countingUp = tags.length > 0;
    for (let node = 0; node < tags.length; node++) {
      lowest = Math.min(lowest, tags[node]);
      highest = Math.max(highest, tags[node]);
      countingUp &&= tags[node] === tags[0] + node;
    }
    this.lowest = lowest;
    this.countingUp = countingUp;
    const dense = highest - lowest <= SPARSEST_TABLE * tags.length;
    this.sorted = dense ? undefined : tags.slice().sort();
    this.nodes = new Int32Array(dense ? highest - lowest + 1 : tags.length).fill(-1);
    for (let node = 0; node < tags.length; node++) {
      const place = this.placeOf(tags[node]);
      if (this.nodes[place] >= 0) this.repeated ??= tags[node];
      this.nodes[place] = node;
    }
  }

  /** The node's place in the file, or −1. */
  find(tag: number): number {
    const place = this.placeOf(tag);
    if (place < 0 || place >= this.nodes.length) return -1;
    return this.countingUp ? place : this.nodes[place];
  }

  private placeOf(tag: number): number {
    const { sorted } = this;
    if (sorted === undefined) return tag - this.lowest;
    let low = 0;
    for (let high = sorted.length - 1; low < high;) {
      const middle = (low + high) >> 1;
      if (sorted[middle] < tag) low = middle + 1;
      else high = middle;
    }
    return sorted[low] === tag ? low : -1;
  }
}
