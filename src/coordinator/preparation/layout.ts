import { noteGarbage } from '../../garbage.js';
import type { Emit } from '../status/events.js';
import { Decomposition } from './decomposition.js';
import type { Domain } from './domain.js';
import { type Partition, partition } from './partition.js';

const METIS_HINT =
  'METIS was not found, so the mesh is cut by simple bisection. To get it: apt install libmetis5, dnf install metis, or brew install metis.';

/** How the domain is shared out among the ranks. It is cut anew when their number changes. */
export class Layout {
  /** The latest. */
  partition!: Partition;
  private cut?: Decomposition;
  private hinted: boolean;

  constructor(
    private readonly domain: Domain,
    private readonly wideOverlap: boolean,
    private readonly emit: Emit,
    coarser?: Layout,
  ) {
    this.hinted = coarser?.hinted ?? false;
  }

  get decomposition(): Decomposition {
    return this.cut!;
  }

  /** `meanwhile` is called once, before any event: while METIS works, or else when the parts are known. */
  async cutFor(ranks: number, meanwhile?: () => Promise<void>): Promise<void> {
    if (this.cut && this.partition.ranks === ranks) return;
    const { domain, emit } = this;
    // Each stage leaves about this much behind.
    const { byteLength } = domain.topology.tetrahedra;
    this.cut = undefined;
    noteGarbage(byteLength);
    let cutting!: Promise<Partition>;
    await new Promise<unknown>((idle) =>
      (cutting = partition(domain.topology, ranks, () => idle(true))).then(idle, idle),
    );
    await meanwhile?.();
    const parts = (this.partition = await cutting);
    noteGarbage(byteLength);
    if (parts.metisMissing && !this.hinted) emit({ event: 'warning', message: METIS_HINT });
    this.hinted ||= parts.metisMissing;
    emit({ event: 'mesh.partitioned', ranks, partitioner: parts.partitioner });
    this.cut = new Decomposition(domain, parts, this.wideOverlap);
  }
}
