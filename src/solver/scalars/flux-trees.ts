import type { Geometry } from '../geometry.js';

/** The number of the interface between faces a and b, at 4a + b. */
const INTERFACE_OF = Int8Array.of(-1, 0, 1, 2, 0, -1, 3, 4, 1, 3, -1, 5, 2, 4, 5, -1);

/**
 * Around each vertex, the cells that touch it are connected by the interfaces that touch it. This spans them with
 * a breadth-first tree, in the form that the kernel passShares reads, parents first. Choices
 * follow global numbers, so every rank builds the same tree.
 */
export function buildFluxTrees(geometry: Geometry, links: Int32Array): number {
  const { vertexOfSide, cellOfSide, sidesOfCell } = geometry;
  const { tetrahedronIds } = geometry.subdomain;
  const visited = new Uint8Array(3 * geometry.cellVolumes.length);
  const queue: number[] = [];
  let count = 0;

  const visit = (side: number, vertex: number, parent: number, flux: number): void => {
    let share = 3 * cellOfSide[side];
    for (let corner = side & ~3; corner <= (side | 3); corner++)
      if (corner !== side && vertexOfSide[corner] < vertex) share++;
    if (visited[share]) return;
    visited[share] = 1;
    queue.push(share);
    if (flux < 0) return;
    links[3 * count] = share;
    links[3 * count + 1] = parent;
    links[3 * count++ + 2] = flux;
  };
  const spread = (vertex: number): void => {
    for (const share of queue) {
      for (let at = 2 * Math.floor(share / 3), end = at + 2; at < end && sidesOfCell[at] >= 0; at++) {
        const side = sidesOfCell[at];
        for (let other = side & ~3; other <= (side | 3); other++) {
          if (other === side || vertexOfSide[other] === vertex) continue;
          visit(
            other,
            vertex,
            share,
            2 * (6 * (side >> 2) + INTERFACE_OF[4 * (side & 3) + (other & 3)]) + Number(side < other),
          );
        }
      }
    }
    queue.length = 0;
  };

  const { starts, sides } = geometry.sidesOppositeVertices(tetrahedronIds.length);
  for (let vertex = 0; vertex < starts.length - 1; vertex++) {
    const around = sides
      .subarray(starts[vertex], starts[vertex + 1])
      .sort((a, b) => tetrahedronIds[a >> 2] - tetrahedronIds[b >> 2]);
    for (const corner of around) {
      visit(corner ^ 1, vertex, -1, -1);
      spread(vertex);
    }
  }
  return count;
}
