// Unstructured CGNS in HDF5.
import { quote } from '../../../errors.js';
import type { Group, MeshBuilder } from '../builder.js';
import { type Node, textIn } from '../hdf5/tree.js';
import { CORNERS_ONLY } from '../shapes.js';
import { weldParts } from '../weld.js';
import { CgnsGroups } from './groups.js';
import { childrenOf, findLink, valuesOf, wordOf } from './nodes.js';
import { CgnsZone } from './sections.js';

const UNITS: Record<string, number> = { Millimeter: 1e-3, Centimeter: 1e-2, Inch: 0.0254, Foot: 0.3048 };
const NAME_LENGTH = 32;

export function isCgns(root: Node): boolean {
  return root.children.has('CGNSLibraryVersion') || childrenOf(root, 'CGNSBase_t').length > 0;
}

/** The nearest to the coordinates counts. Length is the second of the five units. */
function unitOf(base: Node, zone: Node): number | undefined {
  const grid = zone.children.get('GridCoordinates');
  const [units] = [grid?.children.get('CoordinateX'), grid, zone, base].flatMap((node) =>
    childrenOf(node, 'DimensionalUnits_t'),
  );
  const name = textIn(valuesOf(units), NAME_LENGTH, 2 * NAME_LENGTH);
  return Object.hasOwn(UNITS, name) ? UNITS[name] : undefined;
}

export function parseCgns(root: Node, builder: MeshBuilder): Group[] {
  const bases = childrenOf(root, 'CGNSBase_t').filter((base) => childrenOf(base, 'Zone_t').length > 0);
  const [base] = bases.sort((a, b) => valuesOf(b)[0] - valuesOf(a)[0]);
  if (!base) {
    const link = findLink(root);
    builder.fail(
      link ? `the grid is kept in another file, ${quote(link)}; give that one` : 'this CGNS file holds no zone',
    );
  }
  const [dimension] = valuesOf(base);
  if (dimension !== 2 && dimension !== 3) builder.fail(`expected CGNS cells of 2 or 3 dimensions, found ${dimension}`);
  if (bases.some((other) => other !== base && valuesOf(other)[0] === dimension))
    builder.notes.push(`The file holds ${bases.length} bases, of which ${quote(base.name)} is read.`);
  const zones = childrenOf(base, 'Zone_t').map((zone) => {
    if (wordOf(zone.children.get('ZoneType')) === 'Structured')
      builder.fail(
        `this is structured CGNS (zone ${quote(zone.name)}), and only unstructured CGNS is read; export it with unstructured blocks, or open it in Gmsh and save it as .msh`,
      );
    return new CgnsZone(zone, dimension, builder);
  });
  const groups = new CgnsGroups(base, builder);
  for (const zone of zones) groups.addZone(zone);
  const samePoint = weldParts(
    builder,
    zones.map(({ firstPoint }) => firstPoint),
  );
  if (zones.some(({ curved }) => curved)) builder.notes.push(CORNERS_ONLY);
  builder.unit = unitOf(base, zones[0].node);
  return groups.list(samePoint);
}
