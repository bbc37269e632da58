// Fluent's .msh and .cas: sections in parentheses, each with an index. Counts are hexadecimal, and the body is binary
// where 2000 (single precision) or 3000 (double) is added to the index.
import { quote } from '../../../errors.js';
import type { Group, MeshBuilder } from '../builder.js';
import { MOST_NODES, describeExcess } from '../limits.js';
import type { Scanner } from '../scanner.js';
import { MOST_CORNERS } from '../split/polygons.js';
import { FluentMesh } from './zones.js';

const [OPEN, CLOSE, QUOTE, BACKSLASH] = Buffer.from('()"\\');
const SECTION = {
  ...{ comment: 0, dimension: 2, machine: 4, nodes: 10, cells: 12, faces: 13, periodic: 18, zone: 39, meshZone: 45 },
  ...{ cellTree: 58, faceTree: 59, interfaceChildren: 61 },
};
const LITTLE_ENDIAN_MACHINE = 60;
/** In zones of these types each face starts with its number of nodes. */
const [MIXED, POLYGONAL] = [0, 5];
const INACTIVE_CELLS = 32;

class SectionReader {
  private readonly mesh: FluentMesh;
  private readonly nodes = new Int32Array(MOST_CORNERS);
  private littleEndian = true;
  /** Of a real number in the section in hand; 0 if that is text. */
  private realBytes = 0;
  private nodesGiven = 0;
  private facesDeclared = 0;

  constructor(
    private readonly scanner: Scanner,
    private readonly builder: MeshBuilder,
  ) {
    this.mesh = new FluentMesh(builder);
  }

  read(): Group[] {
    const { scanner, mesh } = this;
    while (scanner.peek() >= 0) {
      // Some writers leave stray text and parentheses between sections.
      if (scanner.byte() !== OPEN) continue;
      const word = scanner.word();
      const index = /^\d{1,4}$/.test(word) ? Number(word) : -1;
      this.realBytes = index < 2000 ? 0 : index < 3000 ? 4 : 8;
      scanner.binary ||= this.realBytes > 0;
      if (index >= 4000) scanner.fail(`section ${index} cannot be read; write the mesh as .msh.h5, or as text`);
      const depth = this.readSection(this.realBytes > 0 ? index % 1000 : index);
      if (this.realBytes > 0 && !(depth === 1 && scanner.accept(')'))) scanner.skipPast('End of Binary Section');
      else if (this.realBytes === 0) this.skipText(depth, index !== SECTION.comment || scanner.peek() === QUOTE);
    }
    if (mesh.cells[0].length < Math.max(1, this.facesDeclared)) scanner.failAtEnd('all its faces are given');
    if (this.nodesGiven < Math.max(1, this.builder.points.length / 3)) scanner.failAtEnd('all its nodes are given');
    return mesh.finish();
  }

  /** Reads what matters of a section, and returns how many parentheses that leaves open. */
  private readSection(index: number): number {
    const { scanner, mesh } = this;
    switch (index) {
      case SECTION.dimension:
        this.setDimension(Number(scanner.word()));
        return 1;
      case SECTION.machine:
        scanner.expect('(', 'before the kind of machine');
        this.littleEndian = Number(scanner.word()) === LITTLE_ENDIAN_MACHINE;
        return 2;
      case SECTION.nodes:
        return this.readNodes(this.readHeader(4));
      case SECTION.faces:
        return this.readFaces(this.readHeader(3));
      case SECTION.cells: {
        const [id, first, last, type] = this.readHeader(3);
        if (id !== 0 && type === INACTIVE_CELLS) mesh.idle.cells.push([first, last]);
        else if (id !== 0) mesh.cellZones.push({ id, first, last, type });
        return 1;
      }
      case SECTION.periodic: {
        const [, , zone, shadow] = this.readHeader(4);
        mesh.partners.set(zone, shadow).set(shadow, zone);
        return 1;
      }
      case SECTION.cellTree:
      case SECTION.faceTree:
      case SECTION.interfaceChildren: {
        const [first, last] = this.readHeader(2);
        mesh.idle[index === SECTION.cellTree ? 'cells' : 'faces'].push([first, last]);
        return 1;
      }
      case SECTION.zone:
      case SECTION.meshZone: {
        if (!scanner.accept('(')) return 1;
        // Here alone the number is decimal.
        const [id, type, name] = [scanner.word(), scanner.word(), scanner.word()];
        mesh.labels.set(Number(id), { type, name: name.replace(/^"(.*)"$/, '$1') });
        return 2;
      }
    }
    return 1;
  }

  private setDimension(dimension: number): void {
    const { mesh, scanner } = this;
    if (dimension !== 2 && dimension !== 3) scanner.fail(`expected 2 or 3 dimensions, found ${dimension}`);
    if (dimension !== mesh.dimension && mesh.faceZones.length > 0)
      scanner.fail('the number of dimensions changes here');
    mesh.dimension = dimension;
  }

  private readHeader(least: number): number[] {
    const { scanner } = this;
    scanner.expect('(', "before the section's header");
    const values: number[] = [];
    while (!scanner.accept(')')) {
      const word = scanner.word();
      if (scanner.peek() < 0) scanner.failAtEnd();
      if (!/^[\da-f]{1,8}$/i.test(word) || values.length > 20)
        scanner.fail(`expected a hexadecimal number in the section's header, found ${quote(word)}`);
      values.push(parseInt(word, 16));
    }
    if (values.length < least) scanner.fail(`expected ${least} numbers in the section's header`);
    return values;
  }

  private readNodes([zone, first, last, , dimension]: number[]): number {
    const { scanner, mesh } = this;
    const { points } = this.builder;
    if (dimension) this.setDimension(dimension);
    if (zone === 0 || last < first) return 1;
    if (last > MOST_NODES) scanner.fail(describeExcess(last, 'nodes', MOST_NODES));
    if (first < 1) scanner.fail('nodes are numbered from 1');
    scanner.claim(Math.max(last - this.nodesGiven, last - first + 1), 'nodes', 2 * mesh.dimension);
    if (3 * last > points.length) points.extend(3 * last - points.length);
    scanner.expect('(', 'before the nodes');
    for (let at = 3 * (first - 1); at < 3 * last; at += 3) {
      if (this.realBytes === 0) scanner.reals(points.values, at, at + mesh.dimension);
      else for (let axis = 0; axis < mesh.dimension; axis++) points.values[at + axis] = this.binaryReal();
    }
    this.nodesGiven += last - first + 1;
    return this.endBody('nodes');
  }

  private readFaces([id, first, last, type, faceType = MIXED]: number[]): number {
    const { scanner, mesh, nodes } = this;
    if (id === 0) this.facesDeclared = last - first + 1;
    if (id === 0 || last < first) return 1;
    const count = scanner.claim(last - first + 1, 'faces', 8);
    scanner.expect('(', 'before the faces');
    const [c0, c1] = mesh.cells;
    for (let n = 0; n < count; n++) {
      const size = faceType === MIXED || faceType === POLYGONAL ? this.integer() : faceType;
      if (size < 2 || size > MOST_CORNERS) scanner.fail(`expected the number of a face's nodes, found ${size}`);
      for (let k = 0; k < size; k++) nodes[k] = this.integer();
      mesh.addFace(nodes, size);
      c0.push(this.integer() - 1);
      c1.push(this.integer() - 1);
    }
    mesh.faceZones.push({ id, first, last, type });
    return this.endBody('faces');
  }

  private endBody(items: string): number {
    this.scanner.expect(')', `after as many ${items} as the section's header gives`);
    return 1;
  }

  private integer(): number {
    const { scanner } = this;
    return this.realBytes === 0 ? scanner.hexadecimal() : scanner.view.getInt32(scanner.take(4), this.littleEndian);
  }

  private binaryReal(): number {
    const { view } = this.scanner;
    const at = this.scanner.take(this.realBytes);
    return this.realBytes === 4 ? view.getFloat32(at, this.littleEndian) : view.getFloat64(at, this.littleEndian);
  }

  /** Settings are Scheme, whose strings and characters may be parentheses. A bare comment has neither. */
  private skipText(open: number, scheme: boolean): void {
    const { scanner } = this;
    let quoted = false;
    for (let depth = open; depth > 0;) {
      const byte = scanner.byte();
      if (byte < 0) scanner.failAtEnd('a section is closed');
      if (scheme && byte === BACKSLASH) scanner.byte();
      else if (scheme && byte === QUOTE) quoted = !quoted;
      else if (!quoted) depth += byte === OPEN ? 1 : byte === CLOSE ? -1 : 0;
    }
  }
}

export function parseFluent(scanner: Scanner, builder: MeshBuilder): Group[] {
  return new SectionReader(scanner.ignoreParentheses(), builder).read();
}
