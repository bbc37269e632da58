import type { Ownership } from '../comm/halo.js';

/** Local numbers for unknowns that are numbered globally rank by rank: a rank's own, then the others it names. */
export class Numbering {
  readonly owned: number;
  private readonly first: number;
  private readonly ghosts: number[];
  private readonly ghostNumbers: Map<number, number>;

  /** Rank r owns [offsets[r], offsets[r + 1]). */
  constructor(
    private readonly offsets: number[],
    rank: number,
    named: Iterable<number>,
  ) {
    this.first = offsets[rank];
    this.owned = offsets[rank + 1] - this.first;
    const foreign = new Set<number>();
    for (const global of named) if (global >= 0 && !this.owns(global)) foreign.add(global);
    this.ghosts = [...foreign].sort((a, b) => a - b);
    this.ghostNumbers = new Map(this.ghosts.map((global, ghost) => [global, this.owned + ghost]));
  }

  get count(): number {
    return this.owned + this.ghosts.length;
  }

  local(global: number): number {
    return this.owns(global) ? global - this.first : (this.ghostNumbers.get(global) ?? -1);
  }

  global(local: number): number {
    return local < this.owned ? this.first + local : this.ghosts[local - this.owned];
  }

  localsOf(globals: ArrayLike<number>): Int32Array {
    const locals = new Int32Array(globals);
    // A rank that owns everything has the global numbers.
    if (this.owned < this.offsets.at(-1)!) for (let n = 0; n < locals.length; n++) locals[n] = this.local(locals[n]);
    return locals;
  }

  /** Of every local number, in order. */
  globals(): Int32Array {
    return new Int32Array(this.count).map((_, local) => this.global(local));
  }

  ownerOf(global: number): number {
    return this.offsets.findLastIndex((offset) => offset <= global);
  }

  ownership(): Ownership {
    const ghostOwners = Int32Array.from(this.ghosts, (global) => this.ownerOf(global));
    const ghostPlaces = Int32Array.from(this.ghosts, (global, ghost) => global - this.offsets[ghostOwners[ghost]]);
    return { owned: this.owned, ghostOwners, ghostPlaces };
  }

  private owns(global: number): boolean {
    return global >= this.first && global < this.first + this.owned;
  }
}
