import { bytesOf } from '../../comm/communicator.js';
import { noteYoungGarbage } from '../../garbage.js';
import type { FieldOutline } from '../../network/protocol.js';
import type { Field } from '../../solver/reports.js';
import type { EpochRanks } from '../membership/epoch-ranks.js';
import type { Decomposition } from '../preparation/decomposition.js';
import type { Owners, Stretch } from '../preparation/owners.js';

const BLOCK_BYTES = 2 ** 21;
/** The ranks send the next blocks while one is being written. */
const BLOCKS_AHEAD = 2;

/** A run of entities of one field. */
interface Block {
  field: number;
  owners: Owners;
  first: number;
  end: number;
}

/** Entities have so many bytes each. A rank's mostly follow each other in the whole mesh, so they go a run at a time. */
function scatter(source: Uint8Array, ids: Int32Array, size: number, target: Uint8Array, origin: number): void {
  for (let first = 0, end = 1; first < ids.length; first = end++) {
    while (end < ids.length && ids[end] === ids[end - 1] + 1) end++;
    target.set(source.subarray(size * first, size * end), size * (ids[first] - origin));
  }
}

/** Fetches the fields of a pause from the ranks, a block at a time. They are numbered as the pause lists them. */
export class Fetcher {
  private readonly blocks: Block[] = [];
  private readonly asked: Stretch[][] = [];
  private readonly rooms: ArrayBuffer[] = [];
  private streamed = 0;
  private taken = 0;

  constructor(
    private readonly ranks: EpochRanks,
    private readonly decomposition: Decomposition,
    private readonly outlines: FieldOutline[],
  ) {
    outlines.forEach(({ location, width, precision }, field) => {
      const owners = decomposition.owners[location];
      const step = Math.floor(BLOCK_BYTES / (width * precision));
      for (let first = 0; first < owners.count; first += step)
        this.blocks.push({ field, owners, first, end: Math.min(owners.count, first + step) });
    });
  }

  /**
   * The values of a field in the mesh's order, in consecutive arrays. Each is valid until the next but one is asked for.
   * Fields must be fetched in their order.
   */
  async *stream(field: number): AsyncGenerator<Field['values']> {
    const { width, precision } = this.outlines[field];
    while (this.blocks[this.taken]?.field === field) {
      const { first, end } = this.blocks[this.taken];
      const room = (this.rooms[this.streamed++ % 2] ??= new ArrayBuffer(BLOCK_BYTES));
      const values = new (precision === 4 ? Float32Array : Float64Array)(room, 0, width * (end - first));
      await this.takeBlock(values, first);
      yield values;
    }
  }

  async whole(field: number): Promise<Field> {
    const { name, location, width, precision } = this.outlines[field];
    const { count } = this.decomposition.owners[location];
    const values = new (precision === 4 ? Float32Array : Float64Array)(width * count);
    while (this.blocks[this.taken]?.field === field) await this.takeBlock(values, 0);
    return { name, location, width, values };
  }

  /** `target` begins at the entity `origin`. */
  private async takeBlock(target: Field['values'], origin: number): Promise<void> {
    const { ranks } = this;
    for (const block of this.blocks.slice(this.taken + this.asked.length, this.taken + 1 + BLOCKS_AHEAD))
      this.ask(block);
    const { name, width, precision } = this.outlines[this.blocks[this.taken++].field];
    for (const { rank, ids } of this.asked.shift()!) {
      const { values } = await ranks.take(rank, 'field');
      if (values.length !== width * ids.length || values.BYTES_PER_ELEMENT !== precision)
        throw ranks.expel(rank, `its share of ${name} has the wrong size`);
      noteYoungGarbage(values.byteLength);
      scatter(bytesOf(values), ids, width * precision, bytesOf(target), origin);
    }
  }

  private ask({ field, owners, first, end }: Block): void {
    const stretches = owners.stretches(first, end);
    for (const { rank, place, ids } of stretches)
      this.ranks.tell(rank, { type: 'fetch', field, first: place, count: ids.length });
    this.asked.push(stretches);
  }
}
