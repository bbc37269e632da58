import type { Float64s } from '../../kernels/arrays.js';
import { cornersOfSide } from '../../mesh/mesh.js';
import type { Boundaries } from '../boundaries/boundaries.js';
import { sidesOf } from '../boundaries/condition.js';
import type { Context } from '../context.js';
import { SMALL } from '../momentum/thin-cell-damping.js';

/** The most that weight × ν S_vv may be. Well-shaped tetrahedra have 1/9. */
const STABLE_RESPONSE = 0.2;

/**
 * Per vertex, what turns its weak divergence into the divergence of the rotational update: 1/M_v, or less. That
 * update takes the pressure's effect on the divergence to be M/ν. But a small face of a stretched tetrahedron feels
 * little viscosity and a full quarter of the pressure force, so there the effect is far larger, and the update
 * would overshoot. It is estimated as S_vv = Σ_i |B_vi|² / (ν K_ii), with B_vi = S_v / 12 from each side of cell i.
 * K includes the ties of the faces that are `small`.
 */
async function findWeights(
  { geometry, space, cells, vertices, kernels }: Context,
  { mobility, open }: Boundaries,
  small: number,
  scratch: Float64s,
): Promise<Float64s> {
  const { cellOfSide, vertexOfSide, vertexVolumes } = geometry;
  const stiffness = space.clear(scratch.subarray(0, cells.count));
  kernels.addStiffnesses(small, stiffness);
  await cells.update(stiffness);
  const weights = space.float64(vertices.count);
  kernels.addPressureResponses(stiffness, mobility, weights);
  // An open face pushes its own cell with a third of S.
  for (const side of sidesOf(open)) {
    for (const vertex of cornersOfSide(vertexOfSide, side))
      weights[vertex] += geometry.areaProduct(side, side) / (9 * stiffness[cellOfSide[side]]);
  }
  for (let vertex = 0; vertex < vertices.owned; vertex++)
    weights[vertex] = Math.min(1 / vertexVolumes[vertex], STABLE_RESPONSE / weights[vertex]);
  return weights;
}

/** For the fluid's viscosity, and for the matrix's numerical one. */
export type RotationalWeights = Record<'viscousWeights' | 'numericalWeights', Float64s>;

/**
 * Were the ties of thin cells left out, the pressure in layers would lag. But they go with the fluid's viscosity, and
 * in a free stream the numerical one would overshoot if it counted on them.
 */
export function rotationalWeights(context: Context, boundaries: Boundaries): Promise<RotationalWeights> {
  return context.scratch.lend('the rotational weights', async (memory) => {
    const untied = await findWeights(context, boundaries, 0, memory);
    const tied = context.scheme.relative ? await findWeights(context, boundaries, SMALL, memory) : untied;
    return { viscousWeights: tied, numericalWeights: untied };
  });
}
