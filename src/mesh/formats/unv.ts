// The I-DEAS universal file: numbered datasets, each between two lines of "-1".
import { quote } from '../../errors.js';
import type { Group, MeshBuilder } from './builder.js';
import { ElementIndex } from './element-index.js';
import { ElementSet, hasDimension } from './elements.js';
import { List } from './list.js';
import { facesOnPoints } from './node-groups.js';
import { NodeTags } from './node-tags.js';
import type { Scanner } from './scanner.js';
import {
  CORNERS_ONLY,
  HEXAHEDRON,
  LINE,
  PRISM,
  PYRAMID,
  QUADRANGLE,
  type Shape,
  TETRAHEDRON,
  TRIANGLE,
} from './shapes.js';

const MINUS = 45;
const MOST_NODES_OF_AN_ELEMENT = 64;
const ENTITY = { node: 7, element: 8 };
/** For each dataset of groups, the numbers that describe one member. */
const GROUP_WIDTHS: Record<number, number> = { 2417: 2, 2429: 2, 2430: 2, 2432: 2, 2435: 4, 2452: 4, 2467: 4, 2477: 4 };

/** By dimension and number of nodes: the shape, and where its corners stand. Nodes go round each level in turn. */
const LAYOUTS: Record<number, [Shape, number[]]>[] = [
  {},
  { 2: [LINE, [0, 1]], 3: [LINE, [0, 2]], 4: [LINE, [0, 3]] },
  {
    ...{ 3: [TRIANGLE, [0, 1, 2]], 6: [TRIANGLE, [0, 2, 4]], 7: [TRIANGLE, [0, 2, 4]] },
    ...{ 4: [QUADRANGLE, [0, 1, 2, 3]], 8: [QUADRANGLE, [0, 2, 4, 6]], 9: [QUADRANGLE, [0, 2, 4, 6]] },
    12: [QUADRANGLE, [0, 3, 6, 9]],
  },
  {
    ...{ 4: [TETRAHEDRON, [0, 1, 2, 3]], 10: [TETRAHEDRON, [0, 2, 4, 9]] },
    ...{ 5: [PYRAMID, [0, 1, 2, 3, 4]], 13: [PYRAMID, [0, 2, 4, 6, 12]] },
    ...{ 6: [PRISM, [0, 1, 2, 3, 4, 5]], 15: [PRISM, [0, 2, 4, 9, 11, 13]], 24: [PRISM, [0, 3, 6, 15, 18, 21]] },
    ...{ 8: [HEXAHEDRON, [0, 1, 2, 3, 4, 5, 6, 7]], 20: [HEXAHEDRON, [0, 2, 4, 6, 12, 14, 16, 18]] },
    32: [HEXAHEDRON, [0, 3, 6, 9, 20, 23, 26, 29]],
  },
];
const CUBIC_TRIANGLE: [Shape, number[]] = [TRIANGLE, [0, 3, 6]];

/** Beams, then plates and shells, then solids. Springs, masses and the like have none. */
function dimensionOf(descriptor: number): number {
  if (descriptor < 100) return descriptor < 40 ? 1 : 2;
  return descriptor < 120 || descriptor === 312 || descriptor === 313 ? 3 : 0;
}

class UnvReader {
  private readonly values = new Float64Array(MOST_NODES_OF_AN_ELEMENT);
  private readonly corners = new Int32Array(8);
  private readonly nodeTags = new List(Float64Array);
  private readonly elementTags = new List(Float64Array);
  private readonly index = new ElementIndex();
  private readonly groups = new Map<string, { nodes: List<Float64Array>; elements: List<Float64Array> }>();
  private nodes?: NodeTags;
  /** The file's units in a metre. */
  private unitsAMetre = 1;
  private curved = false;

  constructor(
    private readonly scanner: Scanner,
    private readonly builder: MeshBuilder,
  ) {}

  read(): Group[] {
    const { scanner, builder } = this;
    for (let line = scanner.line(); line !== undefined; line = scanner.line()) {
      if (line !== '-1') continue;
      const number = parseInt(scanner.line() ?? scanner.failAtEnd('a dataset is named'));
      this.readDataset(number);
      while ((scanner.line() ?? scanner.failAtEnd(`dataset ${number} is closed`)) !== '-1');
    }
    if (this.curved) builder.notes.push(CORNERS_ONLY);
    if (this.unitsAMetre !== 1) {
      for (let k = 0; k < builder.points.length; k++) builder.points.values[k] /= this.unitsAMetre;
      const unit = Number((1 / this.unitsAMetre).toPrecision(6));
      builder.notes.push(`The file's unit of length is ${unit} m. It was converted to metres, and needs no scale.`);
    }
    return this.listGroups();
  }

  private readDataset(number: number): void {
    const { scanner, values } = this;
    const each = (read: () => void): void => {
      while (scanner.peek() !== MINUS) read();
    };
    if (number === 164) {
      scanner.line();
      scanner.reals(values, 0, 1);
      if (!(values[0] > 0)) scanner.fail(`expected the units in a metre, found ${values[0]}`);
      this.unitsAMetre = values[0];
    } else if (number === 2411 || number === 781 || number === 15) each(() => this.readNode());
    else if (number === 2412) each(() => this.readElement(6, 3));
    else if (number === 780) each(() => this.readElement(8, 5));
    else if (number === 71) each(() => this.readElement(7, 0));
    else if (number in GROUP_WIDTHS) each(() => this.readGroup(GROUP_WIDTHS[number]));
  }

  private readNode(): void {
    const { scanner, values } = this;
    const { points } = this.builder;
    if (this.nodes) scanner.fail('nodes follow the elements; are these two meshes in one file?');
    scanner.integers(values, 0, 4);
    this.nodeTags.push(values[0]);
    const at = points.extend(3);
    scanner.reals(points.values, at, at + 3);
  }

  private findNodes(): NodeTags {
    this.nodes ??= new NodeTags(this.nodeTags.view());
    if (this.nodes.repeated !== undefined)
      this.scanner.fail(`the nodes above define label ${this.nodes.repeated} twice`);
    return this.nodes;
  }

  private readElement(fields: number, beamFields: number): void {
    const { scanner, values, corners } = this;
    scanner.integers(values, 0, fields);
    this.elementTags.push(values[0]);
    // The oldest dataset has a code for drawing before the descriptor.
    const descriptor = values[fields === 7 ? 2 : 1];
    const count = values[fields - 1];
    const dimension = dimensionOf(descriptor);
    if (count < 0 || count > values.length) scanner.fail(`expected the number of an element's nodes, found ${count}`);
    if (dimension === 1) scanner.integers(values, 0, beamFields);
    scanner.integers(values, 0, count);
    if (dimension === 0) return this.index.push();
    const layout = dimension === 2 && count === 9 && descriptor % 10 === 3 ? CUBIC_TRIANGLE : LAYOUTS[dimension][count];
    const [shape, places] = layout ?? scanner.fail(`elements of type ${descriptor} with ${count} nodes cannot be read`);
    this.curved ||= count > shape.corners;
    const nodes = this.findNodes();
    for (let k = 0; k < places.length; k++) {
      corners[k] = nodes.find(values[places[k]]);
      if (corners[k] < 0) scanner.fail(`an element uses node ${values[places[k]]}, which is not defined`);
    }
    this.index.push(shape, this.builder.elements.add(shape, corners));
  }

  private readGroup(width: number): void {
    const { scanner, values } = this;
    scanner.integers(values, 0, 8);
    const count = scanner.claim(values[7], 'members of a group', 2 * width);
    const name = scanner.nextLine() || String(values[0]);
    if (!this.groups.has(name))
      this.groups.set(name, { nodes: new List(Float64Array), elements: new List(Float64Array) });
    const { nodes, elements } = this.groups.get(name)!;
    for (let n = 0; n < count; n++) {
      scanner.integers(values, 0, width);
      if (values[0] === ENTITY.element) elements.push(values[1]);
      if (values[0] === ENTITY.node) nodes.push(values[1]);
    }
  }

  /** Groups of nodes stand for patches only in a file that has no group of faces. */
  private listGroups(): Group[] {
    const { builder } = this;
    const tags = new NodeTags(this.elementTags.view());
    const given = [...this.groups];
    const groups = given.map(([name, { elements }]): Group => {
      const members = new ElementSet();
      for (const tag of elements.view()) {
        const element = tags.find(tag);
        if (element < 0)
          builder.fail(
            `the group ${quote(name)} holds element ${tag}, which is not defined (Gmsh leaves pyramids out of UNV files)`,
          );
        this.index.addTo(members, element);
      }
      return { name, parts: [members] };
    });
    if (groups.some(({ parts }) => hasDimension(parts, builder.dimension - 1))) return groups;
    const ofNodes = given.filter(([, { nodes, elements }]) => nodes.length > 0 && elements.length === 0);
    const lists = ofNodes.map(([, { nodes }]) => nodes.view().map((tag) => this.findNodes().find(tag)));
    return [...facesOnPoints(builder, lists).map((faces, n) => ({ name: ofNodes[n][0], parts: [faces] })), ...groups];
  }
}

export function parseUnv(scanner: Scanner, builder: MeshBuilder): Group[] {
  return new UnvReader(scanner, builder).read();
}
