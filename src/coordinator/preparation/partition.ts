import { teamSize } from '../../comm/collectives.js';
import { RowBuilder } from '../../linalg/sparse-rows.js';
import { boundingBox } from '../../mesh/mesh.js';
import type { Topology } from '../../mesh/topology.js';
import { type Graph, runMetis } from './metis.js';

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

/** The tetrahedra's graph, with connected clusters of up to `size` as its nodes. */
function clusterGraph(twinOfSide: Int32Array, size: number): { graph: Graph; clusterOf: Int32Array } {
  const count = twinOfSide.length / 4;
  const clusterOf = new Int32Array(count).fill(-1);
  const members = new Int32Array(count);
  const weights: number[] = [];
  for (let seed = 0, end = 0; seed < count; seed++) {
    if (clusterOf[seed] >= 0) continue;
    const first = end;
    clusterOf[(members[end++] = seed)] = weights.length;
    for (let at = 4 * first; at < 4 * end && end - first < size; at++) {
      const next = twinOfSide[4 * members[at >> 2] + (at & 3)] >> 2;
      if (next >= 0 && clusterOf[next] < 0) clusterOf[(members[end++] = next)] = weights.length;
    }
    weights.push(end - first);
  }
  const edges = new RowBuilder(weights.length, 8 * weights.length);
  let at = 0;
  weights.forEach((weight, cluster) => {
    for (const end = at + 4 * weight; at < end; at++) {
      const next = twinOfSide[4 * members[at >> 2] + (at & 3)] >> 2;
      if (next >= 0 && clusterOf[next] !== cluster) edges.add(clusterOf[next], 1);
    }
    edges.endRow();
  });
  const { starts, columns, values } = edges.finish();
  return {
    clusterOf,
    graph: { starts, neighbours: columns, nodeWeights: Int32Array.from(weights), edgeWeights: new Int32Array(values) },
  };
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
  for (let t = 0; t < rankOfTetrahedron.length; t++) rankOfTetrahedron[t] = numbers[rankOfTetrahedron[t]];
}

async function cut(topology: Topology, ranks: number): Promise<Partition> {
  const count = topology.tetrahedra.length / 4;
  // METIS ends the process when asked for one part.
  if (ranks === 1) return { ranks, rankOfTetrahedron: new Int32Array(count), partitioner: 'none', metisMissing: false };
  const size = Math.min(LARGEST_CLUSTER, Math.ceil(count / ranks / CLUSTERS_PER_RANK));
  const { graph, clusterOf } = clusterGraph(topology.twinOfSide, size);
  const { parts, missing } = graph.neighbours.length > 0 ? await runMetis(graph, ranks) : {};
  // It may leave a part of a small graph empty.
  if (!parts || new Set(parts).size < ranks) {
    const metisMissing = missing !== undefined;
    return { ranks, rankOfTetrahedron: bisect(topology, ranks), partitioner: 'geometric', metisMissing };
  }
  for (let t = 0; t < count; t++) clusterOf[t] = parts[clusterOf[t]];
  return { ranks, rankOfTetrahedron: clusterOf, partitioner: 'metis', metisMissing: false };
}

export async function partition(topology: Topology, ranks: number): Promise<Partition> {
  const parts = await cut(topology, ranks);
  giveLeadersQuietParts(topology, parts);
  return parts;
}
