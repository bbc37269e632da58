import type { Ownership } from '../../comm/halo.js';
import { lookUp } from '../../mesh/gather.js';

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

/** Gives each entity the next place of its rank, and counts them. */
function assignPlaces(ranks: Int32Array, counts: Int32Array, places: Int32Array): void {
  for (let id = 0; id < ranks.length; id++) places[id] = counts[ranks[id]]++;
}

function listOwned(ranks: Int32Array, places: Int32Array, owned: Int32Array[]): void {
  for (let id = 0; id < ranks.length; id++) owned[ranks[id]][places[id]] = id;
}

/** Replaces the numbers that a rank owns by their places, and lists where the others stand. */
function placeOwned(numbers: Int32Array, rank: number, ranks: Int32Array, places: Int32Array, others: number[]): void {
  for (let k = 0; k < numbers.length; k++) {
    if (ranks[numbers[k]] === rank) numbers[k] = places[numbers[k]];
    else others.push(k);
  }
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
    assignPlaces(ranks, counts, this.places);
    this.owned = Array.from(counts, (count) => new Int32Array(count));
    listOwned(ranks, this.places, this.owned);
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
    const foreign: number[] = [];
    placeOwned(numbers, rank, ranks, places, foreign);
    const ghosts = this.byOwner(this.distinct(numbers, foreign).sort());
    // For a moment, each ghost's place is borrowed for its local number.
    const ghostPlaces = lookUp(ghosts, places);
    for (let ghost = 0; ghost < ghosts.length; ghost++) places[ghosts[ghost]] = owned + ghost;
    for (let n = 0; n < foreign.length; n++) numbers[foreign[n]] = places[numbers[foreign[n]]];
    for (let ghost = 0; ghost < ghosts.length; ghost++) places[ghosts[ghost]] = ghostPlaces[ghost];

    const ids = new Int32Array(owned + ghosts.length);
    ids.set(this.owned[rank]);
    ids.set(ghosts, owned);
    return { ids, ownership: { owned, ghostOwners: lookUp(ghosts, ranks), ghostPlaces } };
  }

  /** The numbers that stand at these positions, each once. Their places mark them meanwhile. */
  private distinct(numbers: Int32Array, positions: number[]): Int32Array {
    const { places } = this;
    const found: number[] = [];
    for (let n = 0; n < positions.length; n++) {
      const id = numbers[positions[n]];
      if (places[id] < 0) continue;
      places[id] = ~places[id];
      found.push(id);
    }
    for (let n = 0; n < found.length; n++) places[found[n]] = ~places[found[n]];
    return new Int32Array(found);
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
