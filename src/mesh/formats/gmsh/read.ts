// Gmsh's MSH format, versions 2.2, 4.0 and 4.1, ASCII and binary.
import { quote } from '../../../errors.js';
import type { Group, MeshBuilder } from '../builder.js';
import type { Runs } from '../elements.js';
import { GmshGroups } from './groups.js';
import { GmshInput } from './input.js';
import { ELEMENT_TYPES, MOST_NODES_OF_AN_ELEMENT } from './element-types.js';
import { MOST_NODES, MOST_TETRAHEDRA, describeExcess } from '../limits.js';
import { List } from '../list.js';
import { NodeTags } from '../node-tags.js';
import type { Scanner } from '../scanner.js';
import { CORNERS_ONLY, type ElementType, TETRAHEDRON } from '../shapes.js';

/** A version 2 element lists its group, its entity and its partitions. */
const MOST_LABELS = 1000;
/** Room for the faces and edges that a file lists beside its cells. */
const MOST_ELEMENTS = 2 * MOST_TETRAHEDRA;
const HOW_TO_SAVE_CELLS =
  'Gmsh saves only the elements of physical groups: add `Physical Volume("fluid") = Volume{:};` and mesh with gmsh -3, ' +
  'or in 2D `Physical Surface("fluid") = Surface{:};` and gmsh -2';

class GmshReader {
  private readonly scanner: Scanner;
  private readonly groups: GmshGroups;
  private readonly tags = new List(Float64Array);
  private index?: NodeTags;
  private readonly values = new Float64Array(3 + MOST_LABELS + MOST_NODES_OF_AN_ELEMENT);
  /** By dimension. */
  private readonly curved = [false, false, false, false];

  constructor(
    private readonly input: GmshInput,
    private readonly builder: MeshBuilder,
  ) {
    this.scanner = input.scanner;
    this.groups = new GmshGroups(input);
  }

  /** Reads the body of a section, if it is one that matters. */
  readSection(name: string): boolean {
    const old = this.input.version < 4;
    if (name === 'PhysicalNames') this.groups.readNames();
    else if (!old && (name === 'Entities' || name === 'PartitionedEntities'))
      this.groups.readEntities(name !== 'Entities');
    else if (old && (name === 'Nodes' || name === 'ParametricNodes')) this.readNodeList(name !== 'Nodes');
    else if (name === 'Nodes') this.readNodeBlocks();
    else if (old && name === 'Elements') this.readElementList();
    else if (name === 'Elements') this.readElementBlocks();
    else return false;
    return true;
  }

  finish(): Group[] {
    const { builder } = this;
    if (!this.index) this.scanner.failAtEnd('$Elements');
    const { dimension } = builder;
    const empty = this.groups.emptyNames(dimension - 1);
    if (this.curved[dimension]) builder.notes.push(CORNERS_ONLY);
    if (empty.length > 0) {
      const cause = this.input.version < 4 ? ' In format 2, -save_all (Mesh.SaveAll) drops the groups.' : '';
      builder.notes.push(`The mesh names ${empty.map(quote).join(', ')}, but gives them no faces.${cause}`);
    }
    builder.advice = HOW_TO_SAVE_CELLS;
    builder.splitsPlainly = true;
    builder.hasVolumes = this.groups.hasVolumes;
    return [...this.groups.list(dimension - 1), ...this.groups.list(dimension)];
  }

  private reserveNodes(count: number): void {
    const total = this.tags.length + count;
    if (total > MOST_NODES) this.scanner.fail(describeExcess(total, 'nodes', MOST_NODES));
    this.tags.reserve(count);
    this.builder.points.reserve(3 * count);
  }

  /** Returns the first of them. */
  private addNodes(count: number): number {
    if (this.index) this.scanner.fail('nodes follow the elements; are these two meshes in one file?');
    this.reserveNodes(count);
    this.builder.points.extend(3 * count);
    return this.tags.extend(count);
  }

  private readNodeList(parametric: boolean): void {
    const { input, tags } = this;
    const { points } = this.builder;
    const count = input.countOnLine('nodes', 4);
    input.beginData();
    for (let node = this.addNodes(count); node < tags.length; node++) {
      input.ints(tags.values, node, node + 1);
      input.reals(points.values, 3 * node, 3 * node + 3);
      if (!parametric) continue;
      const dimension = input.int();
      input.int();
      input.skipReals(dimension === 1 || dimension === 2 ? dimension : 0);
    }
  }

  /** The head of a version 4 section: its blocks and items, and since 4.1 the range of their tags. */
  private readTotals(items: string, values: number): { blocks: number; total: number } {
    const { input } = this;
    input.beginData();
    const totals = { blocks: input.count('blocks', 4), total: input.count(items, values) };
    if (input.version > 4) input.sizes(this.values, 0, 2);
    return totals;
  }

  private readBlockHead(): { dimension: number; entity: number; kind: number } {
    const [first, second, kind] = [this.input.int(), this.input.int(), this.input.int()];
    const [dimension, entity] = this.input.version > 4 ? [first, second] : [second, first];
    if (dimension < 0 || dimension > 3) this.scanner.fail(`expected a dimension, found ${dimension}`);
    return { dimension, entity, kind };
  }

  private readNodeBlocks(): void {
    const { input, tags } = this;
    const { points } = this.builder;
    const { blocks, total } = this.readTotals('nodes', 4);
    this.reserveNodes(total);
    for (let block = 0; block < blocks; block++) {
      const { dimension, kind: parametric } = this.readBlockHead();
      const first = this.addNodes(input.count('nodes', 4));
      if (input.version > 4) input.tags(tags.values, first, tags.length);
      for (let node = first; node < tags.length; node++) {
        if (input.version === 4) input.tags(tags.values, node, node + 1);
        input.reals(points.values, 3 * node, 3 * node + 3);
        if (parametric) input.skipReals(dimension);
      }
    }
  }

  private beginElements(count: number): void {
    if (count > MOST_ELEMENTS) this.scanner.fail(describeExcess(count, 'elements', MOST_ELEMENTS));
    this.builder.elements.of(TETRAHEDRON).reserve(4 * count);
    this.index ??= new NodeTags(this.tags.view());
    if (this.index.repeated !== undefined) this.scanner.fail(`the nodes above define tag ${this.index.repeated} twice`);
  }

  private typeOf(number: number): ElementType {
    const type =
      ELEMENT_TYPES.get(number) ??
      this.scanner.fail(`element type ${number} cannot be read; save the mesh with gmsh -order 1`);
    this.curved[type.shape.dimension] ||= type.nodes > type.shape.corners;
    return type;
  }

  private listFor({ shape }: ElementType): List<Int32Array> | undefined {
    return shape.dimension > 0 ? this.builder.elements.of(shape) : undefined;
  }

  /** Adds the element whose node tags start at values[from]. */
  private addElement(list: List<Int32Array>, corners: number, from: number): void {
    const at = list.extend(corners);
    const { values } = list;
    for (let k = 0; k < corners; k++) {
      const node = this.index!.find(this.values[from + k]);
      if (node < 0) this.scanner.fail(`an element uses node ${this.values[from + k]}, which is not defined`);
      values[at + k] = node;
    }
  }

  private readElementList(): void {
    const { input, values } = this;
    const count = input.countOnLine('elements', 3);
    this.beginElements(count);
    input.beginData();
    let typeNumber = 15;
    let type = this.typeOf(typeNumber);
    let group = 0;
    let list: List<Int32Array> | undefined;
    let members: Runs | undefined;
    for (let left = count; left > 0;) {
      // Text has (number, type, labels) before each element; binary has (type, run, labels) before each run.
      input.ints(values, 0, 3);
      const number = values[input.binary ? 0 : 1] | 0;
      const run = input.binary ? values[1] | 0 : 1;
      const labels = values[2] | 0;
      if (run < 1 || run > left || labels < 0 || labels > MOST_LABELS) this.scanner.fail('expected an element');
      for (let n = 0; n < run; n++) {
        const changed = number !== typeNumber;
        if (changed) type = this.typeOf((typeNumber = number));
        input.ints(values, input.binary ? 0 : 1, 1 + labels + type.nodes);
        const previousGroup = group;
        group = labels > 0 ? Math.abs(values[1]) : 0;
        if (changed || group !== previousGroup) {
          list = this.listFor(type);
          members = this.groups.membersOf(type.shape, group);
        }
        if (!list) continue;
        const { corners } = type.shape;
        this.addElement(list, corners, 1 + labels);
        // An element is listed once for each group that it is in.
        if (group !== previousGroup && endsInRepeat(list, corners)) list.length -= corners;
        members?.add(list.length / corners - 1);
      }
      left -= run;
    }
  }

  private readElementBlocks(): void {
    const { input, values } = this;
    const { blocks, total } = this.readTotals('elements', 2);
    this.beginElements(total);
    const cellDimension = this.groups.hasVolumes ? 3 : 2;
    for (let block = 0; block < blocks; block++) {
      const { dimension, entity, kind } = this.readBlockHead();
      const type = this.typeOf(kind);
      const list = dimension === cellDimension && this.groups.ghosts.has(entity) ? undefined : this.listFor(type);
      const count = input.count('elements', 1 + type.nodes);
      if (type.shape === TETRAHEDRON && count > MOST_TETRAHEDRA)
        this.scanner.fail(describeExcess(count, 'tetrahedra', MOST_TETRAHEDRA));
      if (list) this.groups.membersOf(type.shape, entity).add(list.length / type.shape.corners, count);
      for (let n = 0; n < count; n++) {
        input.tags(values, 0, 1 + type.nodes);
        if (list) this.addElement(list, type.shape.corners, 1);
      }
    }
  }
}

function endsInRepeat({ values, length }: List<Int32Array>, corners: number): boolean {
  for (let at = length - corners; at < length; at++) if (values[at] !== values[at - corners]) return false;
  return true;
}

export function parseGmsh(scanner: Scanner, builder: MeshBuilder): Group[] {
  let reader: GmshReader | undefined;
  for (let line = scanner.line(); line !== undefined; line = scanner.line()) {
    // Gmsh itself passes over whatever stands between sections.
    if (!/^\$\w{1,100}$/.test(line)) continue;
    const name = line.slice(1);
    const end = `$End${name}`;
    if (name === 'MeshFormat') {
      if (reader) scanner.fail('a second $MeshFormat; are these two meshes in one file?');
      reader = new GmshReader(new GmshInput(scanner), builder);
    } else if (!reader?.readSection(name)) {
      if (name === 'Nodes' || name === 'Elements') scanner.fail(`$MeshFormat must come before ${line}`);
      scanner.skipPast(end);
      continue;
    }
    const last = scanner.line();
    if (last === end) continue;
    if (last === undefined || (end.startsWith(last) && scanner.peek() < 0)) scanner.failAtEnd(end);
    scanner.fail(`expected ${end} after as many items as the section's header gives, found ${quote(last)}`);
  }
  return (reader ?? scanner.failAtEnd('$MeshFormat')).finish();
}
