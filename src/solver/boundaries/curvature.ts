import { concatenate } from '../../comm/collectives.js';
import type { Float64s, Int32s } from '../../kernels/arrays.js';
import type { Pool } from '../../kernels/pool.js';
import type { Context } from '../context.js';
import { type BoundaryCondition, sidesOf } from './condition.js';

/** Some sides where the surface is curved, as the kernel addCurvatureStress takes them. */
export interface CurvedSides {
  count: number;
  sides: Int32s;
  shapes: Float64s;
}

/** For each vertex, the closed faces around it, as kernels/assembly/curvature.ts takes them. */
async function facesAround(
  { kernels, vertices }: Context,
  pool: Pool,
  sides: Int32s,
): Promise<{ around: Int32s; normals: Float64s }> {
  const corners = pool.int32(3 * sides.length);
  kernels.listSideVertices(sides.length, sides, corners);
  const { starts: around, members } = pool.group(corners, vertices.count);
  const own = pool.float64(4 * around[vertices.owned]);
  kernels.weighNormals(own.length / 4, members, sides, own);
  const ghosts = await vertices.fetchLists((vertex) => own.subarray(4 * around[vertex], 4 * around[vertex + 1]));
  ghosts.forEach(({ length }, n) => (around[vertices.owned + n + 1] = around[vertices.owned + n] + length / 4));
  return { around, normals: pool.adopt(concatenate([own, ...ghosts])) };
}

/** For each of the `wanted` parts, its owned sides that are curved. The surface is that of the `closed` parts. */
export async function findCurvedSides(
  context: Context,
  closed: BoundaryCondition[],
  wanted: BoundaryCondition[],
): Promise<CurvedSides[]> {
  const { kernels, space } = context;
  if (wanted.length === 0) return [];
  return space.temporarily(async (pool) => {
    const surface = pool.adopt(sidesOf(closed));
    const { around, normals } = await facesAround(context, pool, surface);
    return wanted.map(({ sides, owned }) => {
      const [curved, shapes] = [pool.int32(owned), pool.float64(24 * owned)];
      const count = kernels.findCurvedShapes(owned, sides, around, normals, curved, shapes);
      return {
        count,
        sides: space.adopt(curved.subarray(0, count)),
        shapes: space.adopt(shapes.subarray(0, 24 * count)),
      };
    });
  });
}
