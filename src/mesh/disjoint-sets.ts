/** Union-find over the numbers below `count`. */
export class DisjointSets {
  private readonly parents: Int32Array;

  constructor(count: number) {
    this.parents = new Int32Array(count).map((_, i) => i);
  }

  join(a: number, b: number): void {
    if (this.parents[a] === this.parents[b]) return;
    const first = this.root(a);
    const second = this.root(b);
    this.parents[Math.max(first, second)] = Math.min(first, second);
  }

  /** Numbers the sets in the order of their lowest members. */
  label(): { labels: Int32Array; count: number } {
    const labels = new Int32Array(this.parents.length);
    let count = 0;
    for (let i = 0; i < labels.length; i++) labels[i] = this.parents[i] === i ? count++ : labels[this.parents[i]];
    return { labels, count };
  }

  private root(member: number): number {
    const { parents } = this;
    let i = member;
    while (parents[i] !== i) i = parents[i] = parents[parents[i]];
    return i;
  }
}
