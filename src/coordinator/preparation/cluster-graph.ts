import type { Graph } from './metis.js';

/** Grows connected clusters of up to `size` tetrahedra, lists their members in turn, and adds their sizes to `weights`. */
function growClusters(
  twinOfSide: Int32Array,
  size: number,
  clusterOf: Int32Array,
  members: Int32Array,
  weights: number[],
): void {
  for (let seed = 0, end = 0; seed < clusterOf.length; seed++) {
    if (clusterOf[seed] >= 0) continue;
    const first = end;
    clusterOf[(members[end++] = seed)] = weights.length;
    for (let at = 4 * first; at < 4 * end && end - first < size; at++) {
      const next = twinOfSide[4 * members[at >> 2] + (at & 3)] >> 2;
      if (next >= 0 && clusterOf[next] < 0) clusterOf[(members[end++] = next)] = weights.length;
    }
    weights.push(end - first);
  }
}

/** Fills in the edges between clusters, weighted by the faces that they share. */
function joinClusters(twinOfSide: Int32Array, clusterOf: Int32Array, members: Int32Array, graph: Graph): void {
  const { starts, neighbours, nodeWeights, edgeWeights } = graph;
  const latestEdge = new Int32Array(nodeWeights.length).fill(-1);
  for (let cluster = 0, at = 0, edges = 0; cluster < nodeWeights.length; cluster++) {
    const firstEdge = edges;
    for (const end = at + 4 * nodeWeights[cluster]; at < end; at++) {
      const next = twinOfSide[4 * members[at >> 2] + (at & 3)] >> 2;
      const other = next < 0 ? cluster : clusterOf[next];
      if (other === cluster) continue;
      if (latestEdge[other] < firstEdge) neighbours[(latestEdge[other] = edges++)] = other;
      edgeWeights[latestEdge[other]]++;
    }
    starts[cluster + 1] = edges;
  }
}

/** The tetrahedra's graph, with connected clusters of up to `size` as its nodes. */
export function clusterGraph(twinOfSide: Int32Array, size: number): { graph: Graph; clusterOf: Int32Array } {
  const count = twinOfSide.length / 4;
  const [clusterOf, members] = [new Int32Array(count).fill(-1), new Int32Array(count)];
  const weights: number[] = [];
  growClusters(twinOfSide, size, clusterOf, members, weights);
  // A connected cluster of n tetrahedra has at most 2 n + 2 faces outside.
  const [neighbours, edgeWeights] = [0, 1].map(() => new Int32Array(2 * (count + weights.length)));
  const graph = {
    starts: new Int32Array(weights.length + 1),
    neighbours,
    nodeWeights: new Int32Array(weights),
    edgeWeights,
  };
  joinClusters(twinOfSide, clusterOf, members, graph);
  const edges = graph.starts[weights.length];
  return {
    clusterOf,
    graph: { ...graph, neighbours: neighbours.subarray(0, edges), edgeWeights: edgeWeights.subarray(0, edges) },
  };
}
