// Salome's MED, versions 2.3 to 4. Arrays hold one component after another, and everything is numbered from 1.
// Each element has a family, and each family lists the groups that its elements are in.
import { quote } from '../../errors.js';
import type { Group, MeshBuilder } from './builder.js';
import { ElementSet, hasDimension } from './elements.js';
import { type Node, type Numbers, numberOf, textIn } from './hdf5/tree.js';
import { MOST_GROUPS_OF_AN_ELEMENT } from './limits.js';
import { facesOnPoints } from './node-groups.js';
import * as shapes from './shapes.js';

const { LINE, TRIANGLE, QUADRANGLE, TETRAHEDRON, PYRAMID, PRISM, HEXAHEDRON, POLYGON, POLYHEDRON } = shapes;
const NAME_LENGTH = 80;
/** The names of the element types, each with its number of nodes. The corners come first. */
const TYPES = shapes.typesByName([
  [LINE, { SE2: 2, SE3: 3, SE4: 4 }],
  [TRIANGLE, { TR3: 3, TR6: 6, TR7: 7 }],
  [QUADRANGLE, { QU4: 4, QU8: 8, QU9: 9 }],
  [TETRAHEDRON, { TE4: 4, T10: 10 }],
  [PYRAMID, { PY5: 5, P13: 13 }],
  [PRISM, { PE6: 6, P15: 15, P18: 18 }],
  [HEXAHEDRON, { HE8: 8, H20: 20, H27: 27 }],
]);
const UNITS = new Map(Object.entries({ mm: 1e-3, cm: 1e-2, in: 0.0254, ft: 0.3048 }));

class MedReader {
  private readonly families = new Map<number, ElementSet>();
  private curved = false;

  constructor(private readonly builder: MeshBuilder) {}

  read(mesh: Node, families?: Node): Group[] {
    const { builder } = this;
    if (numberOf(mesh, 'TYP') === 1)
      builder.fail('this MED mesh is a structured grid; export it as an unstructured mesh');
    // Since version 3 the mesh lies within its first time step.
    const step = [mesh, ...mesh.children.values()].find(({ children }) => children.has('NOE'));
    const nodes = step?.children.get('NOE') ?? builder.fail(`the MED mesh ${quote(mesh.name)} has no nodes`);
    this.readPoints(this.array(nodes, 'COO'), numberOf(mesh, 'ESP') || numberOf(mesh, 'DIM'));
    for (const kind of ['MAI', 'FAC', 'ARE'])
      for (const block of step!.children.get(kind)?.children.values() ?? []) this.readBlock(block);
    if (this.curved) builder.notes.push(shapes.CORNERS_ONLY);
    builder.unit = UNITS.get(String(mesh.attributes.get('UNI')).slice(0, 16).trim().toLowerCase());
    const groups = [...this.groupsIn(families?.children.get('ELEME'))].map(([name, numbers]): Group => ({
      name,
      parts: numbers.flatMap((number) => this.families.get(number) ?? []),
    }));
    if (groups.some(({ parts }) => hasDimension(parts, builder.dimension - 1))) return groups;
    return [...this.groupsOfNodes(nodes, families), ...groups];
  }

  private array(parent: Node, name: string): Numbers {
    return parent.children.get(name)?.values ?? this.failAt(parent, `has no ${name}`);
  }

  private failAt({ name }: Node, cause: string): never {
    this.builder.fail(`the MED mesh is damaged: ${quote(name)} ${cause}`);
  }

  private readPoints(coordinates: Numbers, dimension: number): void {
    const { points } = this.builder;
    const count = coordinates.length / dimension;
    if (![2, 3].includes(dimension) || !Number.isInteger(count))
      this.builder.fail('expected nodes with 2 or 3 coordinates');
    points.extend(3 * count);
    for (let axis = 0; axis < dimension; axis++)
      for (let n = 0; n < count; n++) points.values[3 * n + axis] = coordinates[axis * count + n];
  }

  private readBlock(block: Node): void {
    const { elements } = this.builder;
    if (block.name === 'PO1' || block.name === 'MED_BALL') return;
    if (!block.children.has('NOD') && block.children.has('DES'))
      this.builder.fail('this MED mesh gives its cells by their faces; export it with nodal connectivity');
    const type = TYPES.get(block.name);
    const shape = type?.shape ?? (block.name === 'POG' || block.name === 'PO2' ? POLYGON : POLYHEDRON);
    const first = elements.count(shape);
    if (type) this.readFixed(block, type.shape, type.nodes);
    else if (shape === POLYGON) this.readPolygons(block, this.array(block, 'INN'), block.name === 'PO2' ? 2 : 1);
    else if (block.name === 'POE') this.readPolyhedra(block);
    else if (block.name === 'O12') this.readHexagonalPrisms(this.array(block, 'NOD'));
    else this.builder.fail(`MED elements of type ${quote(block.name)} cannot be read`);
    const families = block.children.get('FAM')?.values ?? [];
    if (families.length > elements.count(shape) - first) this.failAt(block, 'has more families than elements');
    for (let n = 0; n < families.length; n++) {
      if (!this.families.has(families[n])) this.families.set(families[n], new ElementSet());
      this.families
        .get(families[n])!
        .of(shape)
        .add(first + n);
    }
  }

  private readFixed(block: Node, shape: shapes.Shape, nodes: number): void {
    const given = this.array(block, 'NOD');
    const count = given.length / nodes;
    if (!Number.isInteger(count)) this.failAt(block, 'ends within an element');
    this.curved ||= nodes > shape.corners;
    const list = this.builder.elements.of(shape);
    const at = list.extend(count * shape.corners);
    for (let k = 0; k < shape.corners; k++)
      for (let n = 0; n < count; n++) list.values[at + n * shape.corners + k] = given[k * count + n] - 1;
  }

  private checkStarts(block: Node, starts: Numbers, items: number): void {
    if (starts.some((start, n) => !Number.isInteger(start) || start < (n > 0 ? starts[n - 1] : 1) || start > items + 1))
      this.failAt(block, 'has an index that is out of order');
  }

  private readPolygons(block: Node, starts: Numbers, nodesAnEdge = 1): void {
    const { polygons } = this.builder.elements;
    const nodes = this.array(block, 'NOD');
    this.checkStarts(block, starts, nodes.length);
    for (let n = 1; n < starts.length; n++) {
      for (let k = 0; k < (starts[n] - starts[n - 1]) / nodesAnEdge; k++)
        polygons.items.push(nodes[starts[n - 1] - 1 + k] - 1);
      polygons.endRow();
    }
  }

  private readPolyhedra(block: Node): void {
    const { polygons, polyhedra } = this.builder.elements;
    // There are fewer cells than faces.
    const [cells, faces] = ['IFN', 'INN'].map((name) => this.array(block, name)).sort((a, b) => a.length - b.length);
    const firstFace = polygons.count;
    this.readPolygons(block, faces);
    this.checkStarts(block, cells, faces.length - 1);
    for (let n = 1; n < cells.length; n++) {
      for (let face = cells[n - 1]; face < cells[n]; face++) polyhedra.items.push(firstFace + face - 1);
      polyhedra.endRow();
    }
  }

  private readHexagonalPrisms(nodes: Numbers): void {
    const count = Math.floor(nodes.length / 12);
    for (let n = 0; n < count; n++)
      this.builder.elements.addPolyhedron(
        shapes.facesOfPrism(6).map((face) => face.map((k) => nodes[k * count + n] - 1)),
      );
  }

  /** The numbers of the families in each group. */
  private groupsIn(families?: Node): Map<string, number[]> {
    const groups = new Map<string, number[]>();
    const seen = new Set<number>();
    for (const family of families?.children.values() ?? []) {
      const number = numberOf(family, 'NUM');
      const names = family.children.get('GRO')?.children.get('NOM')?.values ?? new Int8Array(0);
      if (names.length > NAME_LENGTH * MOST_GROUPS_OF_AN_ELEMENT + 1)
        this.builder.fail(`a family is in more than ${MOST_GROUPS_OF_AN_ELEMENT} groups`);
      for (let at = 0; !seen.has(number) && at < names.length; at += NAME_LENGTH) {
        const name = textIn(names, at, at + NAME_LENGTH);
        if (name && !groups.has(name)) groups.set(name, []);
        groups.get(name)?.push(number);
      }
      seen.add(number);
    }
    return groups;
  }

  private groupsOfNodes(nodes: Node, families?: Node): Group[] {
    const groups = [...this.groupsIn(families?.children.get('NOEUD'))];
    const members = new Map(groups.flatMap(([, numbers]) => numbers.map((number) => [number, [] as number[]])));
    nodes.children.get('FAM')?.values.forEach((family, node) => members.get(family)?.push(node));
    const lists = groups.map(([, numbers]) => numbers.flatMap((number) => members.get(number)!));
    return facesOnPoints(this.builder, lists).map((faces, n) => ({ name: groups[n][0], parts: [faces] }));
  }
}

export function parseMed(root: Node, builder: MeshBuilder): Group[] {
  const meshes = [...root.children.get('ENS_MAA')!.children.values()];
  const [mesh] = meshes.sort((a, b) => numberOf(b, 'DIM') - numberOf(a, 'DIM'));
  if (!mesh) builder.fail('this MED file holds no mesh');
  if (meshes.length > 1)
    builder.notes.push(`The file holds ${meshes.length} meshes, of which ${quote(mesh.name)} is read.`);
  const families = root.children.get('FAS')?.children.get(mesh.name) ?? mesh.children.get('FAS');
  return new MedReader(builder).read(mesh, families);
}
