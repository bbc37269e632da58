import { lookUp } from '../../mesh/gather.js';
import type { Topology } from '../../mesh/topology.js';

/** Lists in compressed rows. */
interface Lists {
  starts: Uint32Array;
  items: Int32Array;
}

/** `visit` is called twice, to count and to fill, and must add the same items each time. */
function buildLists(count: number, visit: (add: (list: number, item: number) => void) => void): Lists {
  const starts = new Uint32Array(count + 2);
  let items: Int32Array | undefined = undefined;
  const add = (list: number, item: number): void => {
    if (items) items[starts[list + 1]++] = item;
    else starts[list + 2]++;
  };
  visit(add);
  for (let list = 2; list < starts.length; list++) starts[list] += starts[list - 1];
  items = new Int32Array(starts[count + 1]);
  visit(add);
  return { starts, items };
}

/** For each tetrahedron, the one rank of all its cells and vertices; or −1, and then it is added to `shared`. */
function findSoleRanks(
  { tetrahedra, cellOfSide }: Topology,
  cellRanks: Int32Array,
  pointRanks: Int32Array,
  shared: number[],
): Int32Array {
  const soleRanks = new Int32Array(tetrahedra.length / 4);
  for (let t = 0; t < soleRanks.length; t++) {
    const rank = cellRanks[cellOfSide[4 * t]];
    let others = 0;
    for (let side = 4 * t; side < 4 * t + 4; side++)
      others |= (cellRanks[cellOfSide[side]] ^ rank) | (pointRanks[tetrahedra[side]] ^ rank);
    soleRanks[t] = others ? -1 : rank;
    if (others) shared.push(t);
  }
  return soleRanks;
}

/** Lists the corners of tetrahedra at the marked vertices. */
function findCorners({ tetrahedra, vertexOfPoint }: Topology, marks: Uint8Array, corners: number[]): void {
  for (let corner = 0; corner < tetrahedra.length; corner++)
    if (marks[vertexOfPoint[tetrahedra[corner]]]) corners.push(corner);
}

function row({ starts, items }: Lists, list: number): Int32Array {
  return items.subarray(starts[list], starts[list + 1]);
}

/** Merges two rising lists into the start of `out`. */
function merge(long: Int32Array, short: Int32Array, out: Int32Array): void {
  for (let at = 0, n = 0, end = long.length + short.length; at < end; at++)
    out[at] = n < short.length && (at - n === long.length || short[n] < long[at - n]) ? short[n++] : long[at - n];
}

/** Finds the tetrahedra of each rank's subdomain, in a time that goes with the subdomain and not with the mesh. */
export class Overlap {
  private readonly soleRanks: Int32Array;
  /** By rank, of the tetrahedra that touch its cells or vertices: those that touch no other rank's, and the rest. */
  private readonly inner: Lists;
  private readonly shared: Lists;
  /** The tetrahedra around each vertex of a shared one. */
  private readonly aroundBorder?: Lists;
  /** Scratch, which is all zeros between calls. */
  private readonly chosen: Uint8Array;
  private readonly visited: Uint8Array;

  /** `wide` adds every tetrahedron around the vertices of owned cells, which balancing the scalars' fluxes needs. */
  constructor(
    private readonly topology: Topology,
    private readonly cellRanks: Int32Array,
    private readonly vertexRanks: Int32Array,
    rankCount: number,
    wide: boolean,
  ) {
    const { tetrahedra, cellOfSide, vertexOfPoint, vertexCount } = topology;
    this.chosen = new Uint8Array(tetrahedra.length / 4);
    this.visited = new Uint8Array(vertexCount);
    const shared: number[] = [];
    const soleRanks = (this.soleRanks = findSoleRanks(topology, cellRanks, lookUp(vertexOfPoint, vertexRanks), shared));
    this.inner = buildLists(rankCount, (add) => {
      for (let t = 0; t < soleRanks.length; t++) if (soleRanks[t] >= 0) add(soleRanks[t], t);
    });
    const onBorder = new Uint8Array(vertexCount);
    this.shared = buildLists(rankCount, (add) => {
      const latest = new Int32Array(rankCount).fill(-1);
      const addOnce = (rank: number, t: number): void => {
        if (latest[rank] !== t) add(rank, (latest[rank] = t));
      };
      for (let k = 0; k < 4 * shared.length; k++) {
        const t = shared[k >> 2];
        const vertex = vertexOfPoint[tetrahedra[4 * t + (k & 3)]];
        onBorder[vertex] = 1;
        addOnce(cellRanks[cellOfSide[4 * t + (k & 3)]], t);
        addOnce(vertexRanks[vertex], t);
      }
    });
    if (!wide || shared.length === 0) return;
    const corners: number[] = [];
    findCorners(topology, onBorder, corners);
    this.aroundBorder = buildLists(vertexCount, (add) => {
      for (let n = 0; n < corners.length; n++) add(vertexOfPoint[tetrahedra[corners[n]]], corners[n] >> 2);
    });
  }

  /** The active tetrahedra, and then those that their stencils reach, each in the mesh's order. */
  select(rank: number): { tetrahedronIds: Int32Array; activeTetrahedra: number } {
    const [inner, shared] = [row(this.inner, rank), row(this.shared, rank)];
    const reached = new Int32Array(this.reachFrom(shared, rank)).sort();
    const activeTetrahedra = inner.length + shared.length;
    const tetrahedronIds = new Int32Array(activeTetrahedra + reached.length);
    merge(inner, shared, tetrahedronIds);
    tetrahedronIds.set(reached, activeTetrahedra);
    return { tetrahedronIds, activeTetrahedra };
  }

  /** The stencils of an inner tetrahedron reach only active ones, so these are all that need be followed. */
  private reachFrom(shared: Int32Array, rank: number): number[] {
    const { tetrahedra, cellOfSide, twinOfSide, vertexOfPoint } = this.topology;
    const { cellRanks, vertexRanks, soleRanks, chosen, visited, aroundBorder } = this;
    const [reached, vertices]: number[][] = [[], []];
    const reach = (t: number): void => {
      if (chosen[t] || soleRanks[t] === rank) return;
      reached.push(t);
      chosen[t] = 1;
    };
    for (let n = 0; n < shared.length; n++) chosen[shared[n]] = 1;
    for (let n = 0; n < shared.length; n++) {
      const first = 4 * shared[n];
      let ownsCell = false;
      for (let side = first; side < first + 4; side++) ownsCell ||= cellRanks[cellOfSide[side]] === rank;
      for (let side = first; ownsCell && side < first + 4; side++) {
        // The upwind slopes reach one tetrahedron further.
        if (twinOfSide[side] >= 0) reach(twinOfSide[side] >> 2);
        if (!aroundBorder) continue;
        const vertex = vertexOfPoint[tetrahedra[side]];
        if (vertexRanks[vertex] === rank || visited[vertex]) continue;
        visited[vertex] = 1;
        vertices.push(vertex);
        for (let k = aroundBorder.starts[vertex]; k < aroundBorder.starts[vertex + 1]; k++)
          reach(aroundBorder.items[k]);
      }
    }
    for (const t of [...shared, ...reached]) chosen[t] = 0;
    for (const vertex of vertices) visited[vertex] = 0;
    return reached;
  }
}
