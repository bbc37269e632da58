import { DisjointSets } from './disjoint-sets.js';
import type { Topology } from './topology.js';

/** For each vertex, which of the mesh's disconnected parts it is in. */
export function connectedParts({
  tetrahedra,
  vertexOfPoint,
  vertexCount,
}: Topology): ReturnType<DisjointSets['label']> {
  const sets = new DisjointSets(vertexCount);
  for (let side = 0; side < tetrahedra.length; side += 4) {
    const first = vertexOfPoint[tetrahedra[side]];
    for (let a = 1; a < 4; a++) sets.join(first, vertexOfPoint[tetrahedra[side + a]]);
  }
  return sets.label();
}
