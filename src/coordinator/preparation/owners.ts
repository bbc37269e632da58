import type { Ownership } from '../../comm/halo.js';

/** Entities that follow each other in a rank's arrays, from `place` on. */
export interface Stretch {
  rank: number;
  place: number;
  ids: Int32Array;
}

/** The first place in a rising list whose value is at least this. */
function lowerBound(values: Int32Array, least: number): number {
  let [low, high] = [0, values.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (values[middle] < least) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Who owns each cell, vertex or tetrahedron, and where it stands in its owner's arrays. */
export class Owners {
  /** By rank, rising. */
  readonly owned: Int32Array[];
  private readonly places: Int32Array;

  constructor(
    readonly ranks: Int32Array,
    rankCount: number,
  ) {
    const counts = new Int32Array(rankCount);
    this.places = new Int32Array(ranks.length);
    for (let id = 0; id < ranks.length; id++) this.places[id] = counts[ranks[id]]++;
    this.owned = Array.from(counts, (count) => new Int32Array(count));
    for (let id = 0; id < ranks.length; id++) this.owned[ranks[id]][this.places[id]] = id;
  }

  get count(): number {
    return this.ranks.length;
  }

  /** Where the entities from `first` up to `end` are. */
  stretches(first: number, end: number): Stretch[] {
    return this.owned.flatMap((all, rank) => {
      const place = lowerBound(all, first);
      const ids = all.subarray(place, lowerBound(all, end));
      return ids.length > 0 ? { rank, place, ids } : [];
    });
  }

  /** Rewrites global numbers as a rank's own, and lists the ghosts among them. */
  localise(rank: number, numbers: Int32Array): { ownership: Ownership; ids: Int32Array } {
    const { ranks, places } = this;
    const owned = this.owned[rank].length;
    // For the length of this call, a ghost's place is borrowed: first to mark it, and then for its local number.
    const found: number[] = [];
    for (let k = 0; k < numbers.length; k++) {
      const id = numbers[k];
      if (ranks[id] === rank || places[id] < 0) continue;
      places[id] = ~places[id];
      found.push(id);
    }
    const ghosts = this.byOwner(Int32Array.from(found).sort());
    const ghostPlaces = ghosts.map((id) => ~places[id]);
    for (let ghost = 0; ghost < ghosts.length; ghost++) places[ghosts[ghost]] = owned + ghost;
    for (let k = 0; k < numbers.length; k++) numbers[k] = places[numbers[k]];
    for (let ghost = 0; ghost < ghosts.length; ghost++) places[ghosts[ghost]] = ghostPlaces[ghost];

    const ids = new Int32Array(owned + ghosts.length);
    ids.set(this.owned[rank]);
    ids.set(ghosts, owned);
    return { ids, ownership: { owned, ghostOwners: ghosts.map((id) => ranks[id]), ghostPlaces } };
  }

  /** A stable counting sort. */
  private byOwner(ids: Int32Array): Int32Array {
    const { ranks } = this;
    const next = new Int32Array(this.owned.length + 1);
    for (let n = 0; n < ids.length; n++) next[ranks[ids[n]] + 1]++;
    for (let rank = 1; rank < next.length; rank++) next[rank] += next[rank - 1];
    const sorted = new Int32Array(ids.length);
    for (let n = 0; n < ids.length; n++) sorted[next[ranks[ids[n]]]++] = ids[n];
    return sorted;
  }
}
