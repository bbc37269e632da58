// What refinement must know of a case: whether its flow is plane, its periodic patches, and its zones.
import { createHash } from 'node:crypto';
import type { Case } from '../../case/load.js';
import { findPatch } from '../../case/patches.js';
import { bytesOf } from '../../comm/communicator.js';
import { describeLayer } from '../../mesh/layer.js';
import { type Mesh, boundingBox, isLevel } from '../../mesh/mesh.js';
import { mortonOrder } from '../../mesh/ordering.js';
import { FirstMesh } from '../../mesh/refine/first-mesh.js';
import { Slab } from '../../mesh/refine/slab.js';
import { WHOLE } from '../../mesh/subdomain.js';
import { periodicPartner } from '../../solver/boundaries/periodic.js';
import type { Domain } from '../preparation/domain.js';

/** A 2D mesh is a slab, and so is any single layer of prisms between two slip planes. */
function findSlab({ problem }: Case, mesh: Mesh, { topology, conditionOfSide }: Domain): Slab | undefined {
  if (mesh.plane) return Slab.of(mesh, 2);
  const { min, max } = boundingBox(topology.points);
  const slips = (side: number): boolean => {
    const condition = problem.conditions[conditionOfSide.get(side)!];
    return (
      condition.passage === 'none' &&
      !condition.solid &&
      condition.scalars.every(({ value, flux }) => value === undefined && !flux)
    );
  };
  for (const axis of [2, 1, 0]) {
    const slab = Slab.of(mesh, axis);
    const isFree = (side: number): boolean =>
      !isLevel(topology, side, axis, 1e-6 * (max[axis] - min[axis])) || (topology.twinOfSide[side] < 0 && slips(side));
    if (slab && topology.twinOfSide.every((_, side) => isFree(side))) return slab;
  }
}

function periodicPairs({ data }: Case, { groups }: Mesh): [number, number][] {
  return Object.entries(data.boundaries).flatMap(([key, boundary]): [number, number][] => {
    const partner = periodicPartner(boundary);
    return partner === undefined
      ? []
      : [[groups.indexOf(findPatch(groups, key)!), groups.indexOf(findPatch(groups, partner)!)]];
  });
}

/** The zones that the mesh follows face by face. A `where` that cuts through tetrahedra is laid over each mesh anew. */
function fittedZones(mesh: Mesh, { zoneShares }: Domain): Int32Array[] {
  const fitted = zoneShares.filter((shares) => shares.every((share) => share === 0 || share === WHOLE));
  const order = fitted.length > 0 ? mortonOrder(mesh) : undefined;
  return fitted.map((shares) => order!.filter((_, t) => shares[t] > 0));
}

/** The domain is that of the mesh. */
export function prepareFirstMesh(definition: Case, mesh: Mesh, domain: Domain): FirstMesh {
  const pairs = periodicPairs(definition, mesh);
  const given = definition.data.mesh;
  const asked = typeof given === 'object' && 'split' in given ? given.split : undefined;
  const pattern = pairs.length > 0 ? 'uniform' : (asked ?? 'mirrored');
  return new FirstMesh(mesh, {
    slab: findSlab(definition, mesh, domain),
    pattern,
    pairs,
    zones: fittedZones(mesh, domain),
  });
}

/**
 * Refined in its plane, a slab's elements get far narrower than it is deep, so it is solved as a plane flow. A monitor
 * on its planes forbids that, since their areas are then not the true ones.
 */
export function treatAsLayer(
  { problem }: Case,
  { topology, monitorSections }: Domain,
  { setup: { slab } }: FirstMesh,
): void {
  if (!slab || problem.layer) return;
  const onPlanes = (side: number): boolean => isLevel(topology, side, slab.axis, 1e-6 * slab.depth);
  if (!monitorSections.some(({ sides }) => sides.some(onPlanes))) problem.layer = describeLayer(topology, slab.axis);
}

/** Covers all that a refined mesh's origins refer to. */
export function fingerprintOf({ simplices: { points, elements, facets, ridges } }: FirstMesh): string {
  const hash = createHash('sha256');
  for (const array of [points, elements.corners, facets.corners, ridges.corners]) hash.update(bytesOf(array));
  return hash.digest('hex');
}
