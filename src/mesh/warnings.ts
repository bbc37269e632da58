// What is allowed in a mesh, but was probably not meant.
import { formatPoint, quote } from '../errors.js';
import { connectedParts } from './connected-parts.js';
import { Locator } from './locator.js';
import { type Point, centroid, cornersOfSide, measureTetrahedron } from './mesh.js';
import { POOR_QUALITY, surveyCells } from './survey.js';
import { type Patch, type Topology, UNNAMED } from './topology.js';

/** Parts touch if the gap between them is less than this share of a face's width. */
const NARROWEST_GAP = 0.01;
const FACES_TRIED_A_PATCH = 400;
const HOW_TO_JOIN =
  'Join them in the mesher: BooleanFragments or Coherence in Gmsh, a partition in Salome, shared topology in Ansys.';

/** A boundary face that has more of the mesh just outside it. */
function findContact(topology: Topology, patches: Patch[]): string | undefined {
  const { points, tetrahedra, twinOfSide } = topology;
  const areas = new Float64Array(12);
  let locator: Locator | undefined;
  for (const { name, sides } of patches) {
    for (let n = 0; n < Math.min(sides.length, FACES_TRIED_A_PATCH); n++) {
      const side = sides[Math.floor(n * Math.max(1, sides.length / FACES_TRIED_A_PATCH))];
      if (twinOfSide[side] >= 0) continue;
      const volume = measureTetrahedron(points, tetrahedra, side >> 2, areas);
      const normal = areas.subarray(3 * (side & 3), 3 * (side & 3) + 3);
      const area = Math.hypot(...normal);
      const gap = NARROWEST_GAP * Math.min(Math.sqrt(area), (3 * volume) / area);
      const centre = centroid(points, cornersOfSide(tetrahedra, side));
      const outside = centre.map((value, axis) => value + (gap * normal[axis]) / area) as Point;
      if ((locator ??= new Locator(topology)).contains(outside)) return `${formatPoint(centre)}, on ${quote(name)}`;
    }
  }
}

function warningOnParts(topology: Topology, count: number): string | undefined {
  // A named patch with fluid behind it is a thin wall, unless it cuts the mesh in two.
  const suspects = topology.patches.filter(
    ({ name, kind, closed, innerSides }) =>
      kind === 'interface' ||
      (innerSides.length === 0 && !(closed && kind === 'wall') && (count > 1 || name === UNNAMED)),
  );
  const contact = findContact(topology, suspects);
  const effect = 'so no fluid crosses there, and their faces take a boundary condition';
  if (count === 1) return contact && `Cells touch without sharing their faces at ${contact}, ${effect}. ${HOW_TO_JOIN}`;
  const parts = `The mesh is in ${count} parts that share no vertex.`;
  if (!contact) return `${parts} They are solved side by side.`;
  return `${parts} They touch at ${contact}, but are not joined, ${effect}. ${HOW_TO_JOIN}`;
}

/** Costs a pass over the tetrahedra, and another if its connected parts have not been counted. */
export function warningsOnMesh(topology: Topology, partCount = connectedParts(topology).count): string[] {
  const { poor } = surveyCells(topology).quality;
  return [
    warningOnParts(topology, partCount),
    poor > 0 ? `${poor} tetrahedra have a quality below ${POOR_QUALITY}, which can slow or upset a run.` : undefined,
  ].filter((warning) => warning !== undefined);
}
