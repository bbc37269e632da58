// Which tetrahedra lie in each zone, and how much of them.
import type { Complain } from '../../case/mistakes.js';
import { checkZoneNames, findPatch } from '../../case/patches.js';
import { formatPoint } from '../../errors.js';
import { boundingBox, measureTetrahedron } from '../../mesh/mesh.js';
import { WHOLE } from '../../mesh/subdomain.js';
import type { Topology } from '../../mesh/topology.js';
import { compile } from '../../problem/compile.js';
import type { Problem, Zone } from '../../problem/problem.js';

const PARTS = Math.cbrt(WHOLE);
/** Points just short of the corners, so that a tetrahedron that only touches a zone stays outside. */
const NEAR_CORNERS = Array.from({ length: 16 }, (_, k) => (k % 5 === 0 ? 0.985 : 0.005));

/** The centres of the equal pieces of a tetrahedron, as weights on its corners. It is the part x > y > z of a cube. */
function pieceCentres(): number[] {
  const weights: number[] = [];
  for (let cube = 0; cube < WHOLE; cube++) {
    const corner = [cube % PARTS, Math.floor(cube / PARTS) % PARTS, Math.floor(cube / PARTS ** 2)];
    for (const order of ['123', '132', '213', '231', '312', '321']) {
      const [x, y, z] = corner.map((start, axis) => (start + Number(order[axis]) / 4) / PARTS);
      if (x > y && y > z) weights.push(1 - x, x - y, y - z, z);
    }
  }
  return weights;
}

/**
 * Counts the pieces whose centres meet the condition, so that a zone has its true size on a mesh that ignores it.
 * A tetrahedron that reaches in with a corner alone counts as one piece.
 */
function sample({ points, tetrahedra }: Topology, { name, where }: Zone, complain: Complain): Uint8Array | undefined {
  const weights = Float64Array.from([...pieceCentres(), ...NEAR_CORNERS]);
  const count = weights.length / 4;
  const [places, values] = [new Float64Array(3 * count), new Float64Array(count)];
  const evaluate = compile([where!], places);
  const shares = new Uint8Array(tetrahedra.length / 4);
  for (let t = 0; t < shares.length; t++) {
    for (let axis = 0; axis < 3; axis++) {
      const a = points[3 * tetrahedra[4 * t] + axis];
      const b = points[3 * tetrahedra[4 * t + 1] + axis];
      const c = points[3 * tetrahedra[4 * t + 2] + axis];
      const d = points[3 * tetrahedra[4 * t + 3] + axis];
      for (let n = 0; n < count; n++)
        places[3 * n + axis] =
          weights[4 * n] * a + weights[4 * n + 1] * b + weights[4 * n + 2] * c + weights[4 * n + 3] * d;
    }
    evaluate(0, values);
    for (let n = 0; n < count; n++) {
      if (Number.isNaN(values[n]))
        return void complain(
          ['zones', name, 'where'],
          `it is NaN at ${formatPoint(places.subarray(3 * n, 3 * n + 3))}`,
        );
      if (values[n] !== 0 && (n < WHOLE || shares[t] === 0)) shares[t]++;
    }
  }
  return shares;
}

function sharesOf(topology: Topology, zone: Zone, complain: Complain): Uint8Array | undefined {
  if (zone.where !== undefined) return sample(topology, zone, complain);
  const group = findPatch(topology.volumes, zone.name);
  const shares = group && new Uint8Array(topology.tetrahedra.length / 4);
  for (const t of group?.tetrahedra ?? []) shares![t] = WHOLE;
  return shares;
}

/** As in `Subdomain`, for the whole mesh. */
export function findZoneShares(problem: Problem, topology: Topology, complain: Complain): Uint8Array[] {
  checkZoneNames(problem, topology.volumes, complain);
  return (problem.zones ?? []).map((zone) => {
    const shares = sharesOf(topology, zone, complain);
    if (shares?.every((share) => share === 0)) {
      const { min, max } = boundingBox(topology.points);
      const extent = [min, max].map((point) => formatPoint(point.slice(0, topology.plane ? 2 : 3))).join(' to ');
      complain(['zones', zone.name, 'where'], `it selects nothing of the mesh, which reaches from ${extent} m`);
    }
    return shares ?? new Uint8Array(topology.tetrahedra.length / 4);
  });
}

export function volumeOfZone({ points, tetrahedra }: Topology, shares: Uint8Array): number {
  const areas = new Float64Array(12);
  return shares.reduce(
    (sum, share, t) => sum + (share && (share / WHOLE) * measureTetrahedron(points, tetrahedra, t, areas)),
    0,
  );
}
