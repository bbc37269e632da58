import type { Complain } from '../../case/mistakes.js';
import { EDGE_MIDPOINTS, cornersOfSide, measureTetrahedron } from '../../mesh/mesh.js';
import { compile } from '../../problem/compile.js';
import { LARGEST_MISMATCH, type Problem } from '../../problem/problem.js';
import type { Domain } from './domain.js';
import { pointsOnSides } from './expression-checks.js';

/** With no outlet, what is prescribed to enter at t = 0 must leave. A run leaves this to its ranks. */
export function checkClosedParts({ conditions }: Problem, domain: Domain, complain: Complain): void {
  const { topology, closedParts, closedPartCount } = domain;
  const parts = Array.from({ length: closedPartCount }, () => ({ inflow: 0, outflow: 0, scale: 0 }));
  const areas = new Float64Array(12);
  const areaVector = (side: number): number[] => {
    measureTetrahedron(topology.points, topology.tetrahedra, side >> 2, areas);
    return [...areas.subarray(3 * (side & 3), 3 * (side & 3) + 3)];
  };
  conditions.forEach(({ passage, velocity, flowRate = 0 }, condition) => {
    if (passage !== 'given' || closedPartCount === 0) return;
    const sides = domain.conditionOfSide.sidesWith(condition);
    const values = new Float64Array(9 * sides.length);
    compile(velocity ?? [flowRate], pointsOnSides(topology, sides, EDGE_MIDPOINTS))(0, values, 3);
    const wholeArea = sides.reduce((sum, side) => sum + Math.hypot(...areaVector(side)), 0);
    sides.forEach((side, n) => {
      const part = parts[closedParts[topology.vertexOfPoint[cornersOfSide(topology.tetrahedra, side)[0]]]];
      if (!part) return;
      const outward = areaVector(side);
      const area = Math.hypot(...outward);
      for (let at = 9 * n; at < 9 * n + 9; at += 3) {
        const [u, v, w] = values.subarray(at, at + 3);
        const flux = velocity ? u * outward[0] + v * outward[1] + w * outward[2] : (-u * area) / wholeArea;
        part[flux > 0 ? 'outflow' : 'inflow'] += Math.abs(flux) / 3;
        part.scale += (velocity ? Math.hypot(u, v, w) * area : Math.abs(flux)) / 3;
      }
    });
  });
  for (const { inflow, outflow, scale } of parts) {
    if (!(Math.abs(outflow - inflow) > LARGEST_MISMATCH * scale)) continue;
    const fluxes = `an inflow of ${inflow.toPrecision(4)} m³/s and an outflow of ${outflow.toPrecision(4)} m³/s`;
    complain(['boundaries'], `they prescribe ${fluxes} where there is no outlet. Make them equal, or add one`);
  }
}
