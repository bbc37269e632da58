// What a CGNS file names: boundary conditions, subregions, sections, zones, and the families of all these.
import type { BoundaryKind, Declaration } from '../../mesh.js';
import type { Group, MeshBuilder } from '../builder.js';
import { ElementSet, hasDimension } from '../elements.js';
import type { Node } from '../hdf5/tree.js';
import { MOST_GROUPS_OF_AN_ELEMENT } from '../limits.js';
import { facesOnPoints } from '../node-groups.js';
import { childrenOf, valuesIn, wordOf } from './nodes.js';
import { type CgnsZone, NGON } from './sections.js';

const KINDS: [RegExp, BoundaryKind][] = [
  [/^BC(WallInviscid|Symmetry)/, 'symmetry'],
  [/^BCWall/, 'wall'],
  [/^BC(Tunnel)?Inflow/, 'inlet'],
  [/^BC(Tunnel)?Outflow/, 'outlet'],
  [/^BCAxisymmetricWedge/, 'wedge'],
];
/** Names of sections that say only what shape their elements have. */
const AUTOMATIC =
  /^(\d+_)?(BAR|TRI|QUAD|TETRA|PYRA|PENTA|HEXA|NGON|NFACE|MIXED)(_(\d|n)|$)|Elem(ent)?s?(_?\d*)$|^Grid[A-Z]|^\d+_[PCSV]_\d+$/;
const NO_FAMILY = /^(Unspecified)?$/;

export class CgnsGroups {
  private readonly named = new Map<string, Group>();
  /** For each family, the names of the groups in it. */
  private readonly families = new Map<string, Group & { members: Set<string> }>();
  private readonly ofPoints: { points: number[]; parts: ElementSet[] }[] = [];
  private readonly familyNodes: Map<string, Node>;

  constructor(
    base: Node,
    private readonly builder: MeshBuilder,
  ) {
    this.familyNodes = new Map(childrenOf(base, 'Family_t').map((family) => [family.name, family]));
  }

  addZone(zone: CgnsZone): void {
    const { node, index, dimension } = zone;
    const uses = new Uint8Array(index.length);
    const conditions = childrenOf(node, 'ZoneBC_t').flatMap((list) => childrenOf(list, 'BC_t'));
    const pointSets = this.ofPoints.length;
    for (const condition of conditions) {
      const types = [
        condition,
        ...this.familiesOf(condition).map((name) => this.familyNodes.get(name)?.children.get('FamilyBC')),
      ];
      const kind = types.map((type) => KINDS.find(([pattern]) => pattern.test(wordOf(type)))?.[1]).find(Boolean);
      this.add(condition, this.membersOf(zone, condition, uses), { kind, closed: kind === 'wall' });
    }
    for (const join of childrenOf(node, 'ZoneGridConnectivity_t').flatMap((list) =>
      childrenOf(list, 'GridConnectivity_t'),
    )) {
      const members = this.membersOf(zone, join, uses);
      if (childrenOf(childrenOf(join, 'GridConnectivityProperty_t')[0], 'Periodic_t').length > 0)
        this.add(join, members, { kind: 'periodic' });
    }
    for (const region of childrenOf(node, 'ZoneSubRegion_t')) this.add(region, this.membersOf(zone, region, uses), {});
    // Files that are made for SU2 may have no conditions, only a section for each patch.
    for (const section of zone.sections) {
      const { start, first, last } = section;
      if (AUTOMATIC.test(section.node.name) || uses.subarray(start, start + last - first + 1).some(Boolean)) continue;
      const members = zone.addSection(section, new ElementSet());
      const ofCells = hasDimension([members], dimension);
      const wanted = ofCells
        ? last - first + 1 < zone.cells.length
        : section.type !== NGON && this.ofPoints.length === pointSets;
      if (wanted) this.add(section.node, [members], {});
    }
    const cells = new ElementSet();
    for (const cell of zone.cells) index.addTo(cells, cell);
    this.add(node, [cells], {});
  }

  /** Call it once the zones are joined. A family is listed, before its members, if it says more than they do. */
  list(samePoint: (point: number) => number): Group[] {
    const lists = this.ofPoints.map(({ points }) => points.map(samePoint));
    facesOnPoints(this.builder, lists).forEach(({ byShape }, n) => {
      for (const [shape, runs] of byShape) this.ofPoints[n].parts[0].byShape.set(shape, runs);
    });
    const families = [...this.families.values()].flatMap(({ members, ...family }) => {
      const [first] = members;
      if (members.size === 1 && first.toLowerCase().includes(family.name.toLowerCase())) return [];
      if (!members.has(family.name)) return [family];
      this.named.get(family.name)!.parts.push(...family.parts);
      return [];
    });
    return [...families, ...this.named.values()];
  }

  /** Gmsh gives each entity a family, whose own families are the physical groups. */
  private familiesOf(node: Node): string[] {
    const namesIn = (parent?: Node): string[] =>
      [...childrenOf(parent, 'FamilyName_t'), ...childrenOf(parent, 'AdditionalFamilyName_t')]
        .map((name) => wordOf(name).split('/').at(-1)!)
        .filter((name) => !NO_FAMILY.test(name));
    return namesIn(node)
      .flatMap((name) => [name, ...namesIn(this.familyNodes.get(name))])
      .slice(0, MOST_GROUPS_OF_AN_ELEMENT);
  }

  private add(node: Node, parts: ElementSet[], declaration: Declaration): void {
    const { name } = node;
    if (!this.named.has(name)) this.named.set(name, { name, ...declaration, parts: [] });
    this.named.get(name)!.parts.push(...parts);
    for (const family of this.familiesOf(node)) {
      if (!this.families.has(family))
        this.families.set(family, { name: family, kind: declaration.kind, parts: [], members: new Set() });
      this.families.get(family)!.parts.push(...parts);
      this.families.get(family)!.members.add(name);
    }
  }

  /** Counts each element in `uses`. Where points are listed, the faces between them are filled in later. */
  private membersOf(zone: CgnsZone, node: Node, uses: Uint8Array): ElementSet[] {
    const { index, cells, pointCount } = zone;
    const byElements = node.children.has('ElementList') || node.children.has('ElementRange');
    const list = valuesIn(node, byElements ? 'ElementList' : 'PointList');
    const range = valuesIn(node, byElements ? 'ElementRange' : 'PointRange');
    const count = range.length >= 2 ? Math.abs(range[1] - range[0]) + 1 : list.length;
    if (!(count <= MOST_GROUPS_OF_AN_ELEMENT + index.length + pointCount))
      zone.failAt(node, 'lists more than the zone has');
    const numbers =
      range.length >= 2 ? Array.from({ length: count }, (_, n) => Math.min(range[0], range[1]) + n) : [...list];
    const location = wordOf(node.children.get('GridLocation')) || 'Vertex';
    const members = new ElementSet();
    if (!byElements && location === 'Vertex' && numbers.every((number) => number <= pointCount)) {
      const isPatch =
        node.attributes.get('label') !== 'GridConnectivity_t' || node.children.has('GridConnectivityProperty');
      if (isPatch && count > 0)
        this.ofPoints.push({ points: numbers.map((n) => zone.firstPoint + n - 1), parts: [members] });
      return [members];
    }
    // Cells may be given by their place among the cells, and not by their numbers as elements.
    const isCell = (number: number): boolean =>
      zone.sections.some(
        ({ first, last, start }) =>
          number >= first && number <= last && index.shapeOf(start + number - first)?.dimension === zone.dimension,
      );
    const amongCells =
      location === 'CellCenter' &&
      node.attributes.get('label') !== 'BC_t' &&
      !isCell(numbers[0]) &&
      numbers.every((n) => n <= cells.length);
    for (const number of numbers) {
      const element = amongCells ? cells[number - 1] : zone.find(number, node);
      if (++uses[element] > MOST_GROUPS_OF_AN_ELEMENT)
        zone.failAt(node, `shares an element with ${MOST_GROUPS_OF_AN_ELEMENT} others`);
      index.addTo(members, element);
    }
    return [members];
  }
}
