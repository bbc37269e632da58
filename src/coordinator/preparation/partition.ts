import { teamSize } from '../../comm/collectives.js';
import { lookUp } from '../../mesh/gather.js';
import { boundingBox } from '../../mesh/mesh.js';
import type { Topology } from '../../mesh/topology.js';
import { clusterGraph } from './cluster-graph.js';
import { runMetis } from './metis.js';

export interface Partition {
  ranks: number;
  rankOfTetrahedron: Int32Array;
  partitioner: 'metis' | 'geometric' | 'none';
  metisMissing: boolean;
}

/** With fewer tetrahedra than this a rank would be all overlap. */
const FEWEST_PER_RANK = 8;
/** METIS sees about this many clusters a rank: enough for a good cut, and its own first step would make them anyway. */
const CLUSTERS_PER_RANK = 4000;
const LARGEST_CLUSTER = 16;
/** Parts with close numbers lie close, and mostly run on one machine, so they change numbers only within such a block. */
const RENUMBERED_TOGETHER = 16;

export function usableRanks(tetrahedra: number, wanted: number): number {
  return Math.max(1, Math.min(wanted, Math.floor(tetrahedra / FEWEST_PER_RANK)));
}

/** Recursive bisection across the longest extent. */
function bisect({ points, tetrahedra }: Topology, ranks: number): Int32Array {
  const count = tetrahedra.length / 4;
  const centres = new Float64Array(3 * count);
  for (let side = 0; side < tetrahedra.length; side++) {
    for (let axis = 0; axis < 3; axis++) centres[3 * (side >> 2) + axis] += points[3 * tetrahedra[side] + axis];
  }
  const rankOf = new Int32Array(count);
  const split = (members: Int32Array, first: number, parts: number): void => {
    if (parts === 1) return members.forEach((t) => (rankOf[t] = first));
    const { min, max } = boundingBox(
      new Float64Array(3 * members.length).map((_, k) => centres[3 * members[Math.floor(k / 3)] + (k % 3)]),
    );
    const extents = max.map((end, axis) => end - min[axis]);
    const axis = extents.indexOf(Math.max(...extents));
    members.sort((a, b) => centres[3 * a + axis] - centres[3 * b + axis] || a - b);
    const lower = parts >> 1;
    const cut = Math.round((members.length * lower) / parts);
    split(members.subarray(0, cut), first, lower);
    split(members.subarray(cut), first + lower, parts - lower);
  };
  split(
    rankOf.map((_, t) => t),
    0,
    ranks,
  );
  return rankOf;
}

/** The leaders of the collectives' teams have the most to send, so their numbers go to the parts with fewest neighbours. */
function giveLeadersQuietParts(
  { tetrahedra, vertexOfPoint, vertexCount }: Topology,
  { ranks, rankOfTetrahedron }: Partition,
): void {
  const team = teamSize(ranks);
  if (team === 1) return;
  const neighbours = Array.from({ length: ranks }, () => new Set<number>());
  const latest = new Int32Array(vertexCount).fill(-1);
  for (let side = 0; side < tetrahedra.length; side++) {
    const [rank, other] = [rankOfTetrahedron[side >> 2], latest[vertexOfPoint[tetrahedra[side]]]];
    latest[vertexOfPoint[tetrahedra[side]]] = rank;
    if (other < 0 || other === rank) continue;
    neighbours[rank].add(other);
    neighbours[other].add(rank);
  }
  const numbers = new Int32Array(ranks);
  for (let first = 0; first < ranks; first += RENUMBERED_TOGETHER) {
    const block = Array.from({ length: Math.min(RENUMBERED_TOGETHER, ranks - first) }, (_, n) => first + n);
    const byQuiet = block.toSorted((a, b) => neighbours[a].size - neighbours[b].size);
    const leaders = byQuiet.slice(0, Math.ceil(block.length / team));
    const members = block.filter((part) => !leaders.includes(part));
    for (const rank of block) numbers[(rank % team === 0 ? leaders : members).shift()!] = rank;
  }
  lookUp(rankOfTetrahedron, numbers, rankOfTetrahedron);
}

async function cut(topology: Topology, ranks: number, onIdle?: () => void): Promise<Partition> {
  const count = topology.tetrahedra.length / 4;
  // METIS ends the process when asked for one part.
  if (ranks === 1) return { ranks, rankOfTetrahedron: new Int32Array(count), partitioner: 'none', metisMissing: false };
  const size = Math.min(LARGEST_CLUSTER, Math.ceil(count / ranks / CLUSTERS_PER_RANK));
  const { graph, clusterOf } = clusterGraph(topology.twinOfSide, size);
  const { parts, missing } = graph.neighbours.length > 0 ? await runMetis(graph, ranks, onIdle) : {};
  // It may leave a part of a small graph empty.
  if (!parts || new Set(parts).size < ranks) {
    const metisMissing = missing !== undefined;
    return { ranks, rankOfTetrahedron: bisect(topology, ranks), partitioner: 'geometric', metisMissing };
  }
  return { ranks, rankOfTetrahedron: lookUp(clusterOf, parts, clusterOf), partitioner: 'metis', metisMissing: false };
}

/** `onIdle` is called if and when the work has passed to another process. */
export async function partition(topology: Topology, ranks: number, onIdle?: () => void): Promise<Partition> {
  const parts = await cut(topology, ranks, onIdle);
  giveLeadersQuietParts(topology, parts);
  return parts;
}
