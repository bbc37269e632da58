import { RowBuilder, type SparseRows } from '../linalg/sparse-rows.js';
import type { Geometry } from './geometry.js';

/** The owned rows of the P1 Laplacian, L_ab = S_a·S_b / (9 |T|). An outlet vertex keeps only its diagonal. */
export function assemblePressureMatrix(geometry: Geometry): SparseRows {
  const { vertexOfSide, volumes, vertexVolumes } = geometry;
  const { vertexOutlets, activeTetrahedra, vertices } = geometry.subdomain;
  const { starts, sides } = geometry.sidesOppositeVertices(activeTetrahedra);

  const rows = new RowBuilder(vertexVolumes.length, 16 * vertices.owned);
  for (let vertex = 0; vertex < vertices.owned; vertex++) {
    for (let k = starts[vertex]; k < starts[vertex + 1]; k++) {
      const side = sides[k];
      const factor = 1 / (9 * volumes[side >> 2]);
      for (let other = side & ~3; other <= (side | 3); other++) {
        const coupled = other === side || (vertexOutlets[vertex] < 0 && vertexOutlets[vertexOfSide[other]] < 0);
        if (coupled) rows.add(vertexOfSide[other], factor * geometry.areaProduct(side, other));
      }
    }
    rows.endRow();
  }
  return rows.finish();
}
