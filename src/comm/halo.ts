import type { Float64s, Int32s, Words } from '../kernels/arrays.js';
import type { Workspace } from '../kernels/workspace.js';
import { append, deliver } from './collectives.js';
import { type Communicator, bytesOf, toFloat64 } from './communicator.js';

/** A rank's entities: those it owns, then the ghosts in order of their owners. */
export interface Ownership {
  owned: number;
  ghostOwners: Int32Array;
  /** Each ghost's place among its owner's entities. */
  ghostPlaces: Int32Array;
}

/** The sizes of record that the kernel `gather` packs. */
const RECORD_BYTES = [8, 16, 32, 48, 64];

/** Keeps ghosts equal to their owners, with one message per neighbour. */
export class Halo {
  /** Owned entities plus ghosts. */
  readonly count: number;
  /** The owned entities that others read, once for each reader. */
  readonly shared: Int32Array;
  private readonly packed: Float64s;

  private constructor(
    private readonly comm: Communicator,
    private readonly space: Workspace,
    readonly owned: number,
    private readonly readers: { rank: number; places: Int32s }[],
    private readonly owners: { rank: number; first: number; count: number }[],
  ) {
    this.count = owners.reduce((sum, { count }) => sum + count, owned);
    this.shared = Int32Array.from(readers.flatMap(({ places }) => [...places]));
    const longest = Math.max(0, ...readers.map(({ places }) => places.length));
    this.packed = space.float64((longest * Math.max(...RECORD_BYTES)) / 8);
  }

  static async create(
    comm: Communicator,
    space: Workspace,
    { owned, ghostOwners, ghostPlaces }: Ownership,
  ): Promise<Halo> {
    const wanted = new Map<number, number[]>();
    ghostOwners.forEach((owner, ghost) => append(wanted, owner, ghostPlaces[ghost]));
    const owners = [...wanted].map(([rank, places]) => ({
      rank,
      first: owned + ghostOwners.indexOf(rank),
      count: places.length,
    }));
    const readers = [...(await deliver(comm, wanted))].map(([rank, places]) => ({
      rank,
      places: space.adopt(Int32Array.from(places)),
    }));
    return new Halo(comm, space, owned, readers, owners);
  }

  /** Sends the owned values that others read. The field lies in the workspace, with `width` numbers an entity. */
  begin(field: Words, width = 1): void {
    const bytes = width * field.BYTES_PER_ELEMENT;
    // On one rank too, so that a mistake shows before it is run on several.
    if (!RECORD_BYTES.includes(bytes))
      throw new RangeError(`A halo record has ${RECORD_BYTES.join(', ')} bytes, not ${bytes}`);
    if (field.length < width * this.count)
      throw new RangeError(`A field of ${field.length} numbers is too short for ${this.count} records of ${width}`);
    for (const { rank, places } of this.readers) {
      this.space.kernels.gather(places.length, places, bytes, field, this.packed);
      this.comm.send(rank, this.packed.subarray(0, (places.length * bytes) / 8));
    }
  }

  async end(field: Words, width = 1): Promise<void> {
    const bytes = width * field.BYTES_PER_ELEMENT;
    for (const { rank, first } of this.owners) bytesOf(field).set(await this.comm.receive(rank), first * bytes);
  }

  update(field: Words, width = 1): Promise<void> {
    this.begin(field, width);
    return this.end(field, width);
  }

  /** The reverse of update: adds the ghosts' values to their owners'. */
  async addToOwners(field: Float64s): Promise<void> {
    for (const { rank, first, count } of this.owners) this.comm.send(rank, field.subarray(first, first + count));
    for (const { rank, places } of this.readers) {
      bytesOf(this.packed).set(await this.comm.receive(rank));
      this.space.kernels.scatterAdd(places.length, places, this.packed, field);
    }
  }

  /** For set-up: the ghosts' lists of numbers, where the lists differ in length. */
  async fetchLists(listOf: (place: number) => ArrayLike<number>): Promise<Float64Array[]> {
    for (const { rank, places } of this.readers) {
      const flat: number[] = [];
      for (const place of places) {
        const list = listOf(place);
        flat.push(list.length);
        for (let k = 0; k < list.length; k++) flat.push(list[k]);
      }
      this.comm.send(rank, new Float64Array(flat));
    }
    const lists: Float64Array[] = [];
    for (const { rank } of this.owners) {
      const flat = toFloat64(await this.comm.receive(rank));
      for (let at = 0; at < flat.length; at += 1 + flat[at]) lists.push(flat.subarray(at + 1, at + 1 + flat[at]));
    }
    return lists;
  }
}
