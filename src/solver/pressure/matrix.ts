import type { DistributedRows } from '../../linalg/coarsening.js';
import { RowBuilder } from '../../linalg/sparse-rows.js';
import type { Geometry } from '../geometry.js';

/**
 * The owned rows of the P1 Laplacian, L_ab = S_a·S_b / (9 |T|). An outlet vertex keeps only its diagonal.
 * On stretched tetrahedra large entries of both signs cancel, and say little about which vertices are close. So
 * the multigrid is given `ties` to go by: the Laplacian with the weight |T| / |edge|² on each edge.
 */
export function assemblePressureMatrix(geometry: Geometry): Pick<DistributedRows, 'rows' | 'ties'> {
  const { vertexOfSide, volumes, vertexVolumes } = geometry;
  const { vertexOutlets, activeTetrahedra, vertices } = geometry.subdomain;
  const { starts, sides } = geometry.sidesOppositeVertices(activeTetrahedra);
  const [rows, ties] = [0, 1].map(() => new RowBuilder(vertexVolumes.length, 16 * vertices.owned));
  for (let vertex = 0; vertex < vertices.owned; vertex++) {
    let diagonal = 0;
    let tieSum = 0;
    for (let k = starts[vertex]; k < starts[vertex + 1]; k++) {
      const side = sides[k];
      const volume = volumes[side >> 2];
      for (let flip = 1; flip < 4; flip++) {
        const other = side ^ flip;
        const entry = geometry.areaProduct(side, other) / (9 * volume);
        const tie = volume / geometry.edgeSquare(side, other);
        diagonal -= entry;
        tieSum += tie;
        if (vertexOutlets[vertex] >= 0 || vertexOutlets[vertexOfSide[other]] >= 0) continue;
        rows.add(vertexOfSide[other], entry);
        ties.add(vertexOfSide[other], -tie);
      }
    }
    rows.add(vertex, diagonal);
    ties.add(vertex, tieSum);
    rows.endRow();
    ties.endRow();
  }
  return { rows: rows.finish(), ties: ties.finish() };
}
