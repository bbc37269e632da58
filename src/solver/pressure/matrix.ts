import type { Bytes, Float64s } from '../../kernels/arrays.js';
import type { Pool } from '../../kernels/pool.js';
import { type HeldRows, emptyRows } from '../../linalg/held-rows.js';
import type { Context } from '../context.js';

/** As in kernels/assembly/projection-weights.ts. */
export interface Weighting {
  weights?: Float64s;
  axial: boolean;
}

export const UNWEIGHTED: Weighting = { axial: false };

/**
 * The owned rows of the P1 Laplacian, L_ab = S_a·S_b / (9 |T|), with the terms of the open faces, which have a bit
 * each in `openFaces`, and times each tetrahedron's weight.
 * On stretched tetrahedra large entries of both signs cancel, and say little about which vertices are close. So
 * the multigrid is given `ties` to go by: the Laplacian with the weight |T| / |edge|² on each edge.
 */
export function assemblePressureMatrix(
  { space, kernels, geometry, vertices, subdomain }: Context,
  pool: Pool,
  openFaces: Bytes,
  weighting: Weighting = UNWEIGHTED,
): HeldRows {
  return space.temporarily((local) => {
    const count = vertices.owned;
    const active = geometry.vertexOfSide.subarray(0, 4 * subdomain.activeTetrahedra);
    const { starts: around, members: sides } = local.group(active, vertices.count);
    const rows = emptyRows(
      pool,
      count,
      kernels.countPressureEntries(count, around, sides, local.int32(vertices.count)),
    );
    const [vertexOutlets, places] = [local.adopt(subdomain.vertexOutlets), local.int32(vertices.count)];
    kernels.assemblePressure({ count, around, sides, openFaces, vertexOutlets, ...weighting, places, ...rows });
    return rows;
  });
}
