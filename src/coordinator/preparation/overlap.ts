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

/** Finds the tetrahedra of each rank's subdomain, in a time that goes with the subdomain and not with the mesh. */
export class Overlap {
  /** By rank: the tetrahedra that touch one of its cells or vertices. */
  private readonly active: Lists;
  /** The tetrahedra around each vertex that some rank other than its owner has a cell beside. */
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
    const count = tetrahedra.length / 4;
    this.chosen = new Uint8Array(count);
    this.visited = new Uint8Array(vertexCount);
    /** The one rank of all a tetrahedron's cells and vertices, or −1. */
    const soleRanks = new Int32Array(count);
    const onBorder = new Uint8Array(vertexCount);
    for (let t = 0; t < count; t++) {
      const rank = cellRanks[cellOfSide[4 * t]];
      let others = 0;
      for (let side = 4 * t; side < 4 * t + 4; side++)
        others |= (cellRanks[cellOfSide[side]] ^ rank) | (vertexRanks[vertexOfPoint[tetrahedra[side]]] ^ rank);
      soleRanks[t] = others ? -1 : rank;
      for (let side = 4 * t; others && side < 4 * t + 4; side++) onBorder[vertexOfPoint[tetrahedra[side]]] = 1;
    }
    this.active = buildLists(rankCount, (add) => {
      const latest = new Int32Array(rankCount).fill(-1);
      const addOnce = (rank: number, t: number): void => {
        if (latest[rank] !== t) add(rank, (latest[rank] = t));
      };
      for (let t = 0; t < count; t++) {
        if (soleRanks[t] >= 0) add(soleRanks[t], t);
        for (let side = 4 * t; soleRanks[t] < 0 && side < 4 * t + 4; side++) {
          addOnce(cellRanks[cellOfSide[side]], t);
          addOnce(vertexRanks[vertexOfPoint[tetrahedra[side]]], t);
        }
      }
    });
    if (!wide) return;
    this.aroundBorder = buildLists(vertexCount, (add) => {
      for (let side = 0; side < tetrahedra.length; side++)
        if (onBorder[vertexOfPoint[tetrahedra[side]]]) add(vertexOfPoint[tetrahedra[side]], side >> 2);
    });
  }

  /** The active tetrahedra, and then those that their stencils reach, each in the mesh's order. */
  select(rank: number): { tetrahedronIds: Int32Array; activeTetrahedra: number } {
    const { tetrahedra, cellOfSide, twinOfSide, vertexOfPoint } = this.topology;
    const { cellRanks, vertexRanks, chosen, visited, aroundBorder } = this;
    const active = this.active.items.subarray(this.active.starts[rank], this.active.starts[rank + 1]);
    const [reached, vertices]: number[][] = [[], []];
    const reach = (t: number): void => {
      if (!chosen[t]) reached.push(t);
      chosen[t] = 1;
    };
    for (let n = 0; n < active.length; n++) chosen[active[n]] = 1;
    for (let n = 0; n < active.length; n++) {
      const first = 4 * active[n];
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
    const tetrahedronIds = new Int32Array(active.length + reached.length);
    tetrahedronIds.set(active);
    tetrahedronIds.set(Int32Array.from(reached).sort(), active.length);
    for (let n = 0; n < tetrahedronIds.length; n++) chosen[tetrahedronIds[n]] = 0;
    for (const vertex of vertices) visited[vertex] = 0;
    return { tetrahedronIds, activeTetrahedra: active.length };
  }
}
