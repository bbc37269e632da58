import type { Case } from '../../case/load.js';
import { findPatch, isDefault } from '../../case/patches.js';
import { quote } from '../../errors.js';
import { cutThinWalls } from '../../mesh/thin-walls.js';
import type { Topology } from '../../mesh/topology.js';

/**
 * The inner faces of a group become a thin wall if its condition lets nothing through. `default` reaches a group only
 * through its faces on the boundary, since one that lies wholly inside may just mark a place.
 */
export function settleInnerFaces(topology: Topology, { problem }: Case): Topology {
  const { patches, notes } = topology;
  const fallback = problem.conditions.find(({ name }) => isDefault(patches, name));
  const walls = patches.filter((patch) => {
    const { name, sides, innerSides } = patch;
    if (innerSides.length === 0) return false;
    const own = problem.conditions.find(
      (condition) => condition !== fallback && findPatch(patches, condition.name) === patch,
    );
    const condition = own ?? (sides.length > 0 ? fallback : undefined);
    const faces = `${innerSides.length} faces of ${quote(name)} lie inside the volume`;
    if (condition?.passage === 'none') return notes.push(`${faces}, and are a thin wall with two sides.`) > 0;
    const measured = problem.monitors.some(
      ({ inner, patches: names }) => inner && names!.some((given) => findPatch(patches, given) === patch),
    );
    if (condition ? sides.length > 0 : fallback?.solid && !measured)
      notes.push(
        `${faces}, where the flow passes through them. For a thin wall, give their group the type wall by name.`,
      );
    return false;
  });
  return walls.length > 0 ? cutThinWalls(topology, walls) : topology;
}
