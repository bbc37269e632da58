// A Map or a Set holds at most 2²⁴ entries, and a mesh may have more faces, edges or points than that.
import { List } from './formats/list.js';

const MOST_IN_A_MAP = 2 ** 23;

/** A set of whole numbers below a limit, in the order in which they came. */
export class IndexSet {
  private readonly bits: Uint8Array;
  private readonly members = new List(Int32Array);

  constructor(limit: number, lists: Iterable<number>[] = []) {
    this.bits = new Uint8Array(Math.ceil(limit / 8));
    for (const list of lists) for (const index of list) this.add(index);
  }

  get values(): Int32Array {
    return this.members.view();
  }

  has(index: number): boolean {
    return (this.bits[index >> 3] & (1 << (index & 7))) !== 0;
  }

  add(index: number): void {
    if (this.has(index)) return;
    this.bits[index >> 3] |= 1 << (index & 7);
    this.members.push(index);
  }
}

/** A Map that goes on in another when it is full. */
export class LargeMap<Key, Value> {
  private readonly maps = [new Map<Key, Value>()];

  constructor(private readonly mostInOne = MOST_IN_A_MAP) {}

  get size(): number {
    return this.maps.reduce((sum, { size }) => sum + size, 0);
  }

  has(key: Key): boolean {
    return this.holderOf(key).has(key);
  }

  get(key: Key): Value | undefined {
    return this.holderOf(key).get(key);
  }

  set(key: Key, value: Value): void {
    const map = this.holderOf(key).set(key, value);
    if (map.size >= this.mostInOne && map === this.maps.at(-1)) this.maps.push(new Map());
  }

  delete(key: Key): boolean {
    return this.holderOf(key).delete(key);
  }

  *values(): Generator<Value> {
    for (const map of this.maps) yield* map.values();
  }

  *[Symbol.iterator](): Generator<[Key, Value]> {
    for (const map of this.maps) yield* map;
  }

  /** The one that has the key, or else the last. */
  private holderOf(key: Key): Map<Key, Value> {
    const { maps } = this;
    let n = 0;
    while (n < maps.length - 1 && !maps[n].has(key)) n++;
    return maps[n];
  }
}
