import { reduce } from '../../comm/collectives.js';
import { InputError } from '../../errors.js';
import type { Float64s } from '../../kernels/arrays.js';
import { FACE_CORNERS } from '../../mesh/mesh.js';
import { LARGEST_MISMATCH } from '../../problem/problem.js';
import type { Context } from '../context.js';
import type { BoundaryCondition } from './condition.js';

export type Inflow = BoundaryCondition & { moments: Float64s };

/** With no outlet, what is prescribed to enter must leave. Quadrature and faceting leave a little over. */
export async function balanceClosedParts(context: Context, inlets: Inflow[], time: number): Promise<void> {
  const { subdomain, geometry, comm, problem, warnings } = context;
  const partOf = (side: number): number =>
    subdomain.closedParts[geometry.vertexOfSide[(side & ~3) + FACE_CORNERS[3 * (side & 3)]]];
  // Per part: the outflow, the inflow, and ∫ |u|, against which round-off is judged.
  const own = Array<number>(3 * subdomain.closedPartCount).fill(0);
  for (const { sides, owned, moments, velocities } of inlets) {
    for (let n = 0; n < owned; n++) {
      const at = 3 * partOf(sides[n]);
      if (at < 0) continue;
      for (let k = 3 * n; k < 3 * n + 3; k++) own[moments[k] > 0 ? at : at + 1] += Math.abs(moments[k]);
      own[at + 2] += Math.sqrt(
        geometry.areaProduct(sides[n], sides[n]) *
          (velocities[4 * n] ** 2 + velocities[4 * n + 1] ** 2 + velocities[4 * n + 2] ** 2),
      );
    }
  }
  const { sums } = await reduce(comm, own);
  const excesses = Array.from({ length: subdomain.closedPartCount }, (_, part) => {
    const [outflow, inflow, scale] = sums.slice(3 * part);
    if (Math.abs(outflow - inflow) > LARGEST_MISMATCH * scale) {
      throw new InputError(
        `${problem.source}: the boundaries prescribe an inflow of ${inflow.toPrecision(4)} m³/s and an outflow of ${outflow.toPrecision(4)} m³/s at t = ${time}. Make them equal, or add an outlet.`,
      );
    }
    if (Math.abs(outflow - inflow) > 1e-6 * scale)
      warnings.add('The prescribed inflow and outflow differ by a discretisation error; both were scaled to agree.');
    return outflow + inflow > 0 ? (outflow - inflow) / (outflow + inflow) : 0;
  });
  for (const { sides, moments } of inlets) {
    for (let k = 0; k < moments.length; k++) {
      const part = partOf(sides[Math.floor(k / 3)]);
      if (part >= 0) moments[k] -= excesses[part] * Math.abs(moments[k]);
    }
  }
}
