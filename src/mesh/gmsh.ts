// Gmsh's MSH format, versions 2.2 and 4.1, ASCII and binary.
import type { Mesh } from './mesh.js';
import { Scanner } from './scanner.js';

const TRIANGLE = 2;
const TETRAHEDRON = 4;
const NODES_OF_ELEMENT: Record<number, number> = { 15: 1, 1: 2, [TRIANGLE]: 3, [TETRAHEDRON]: 4 };

class GmshReader {
  private version = 0;
  private binary = false;
  private sizeBytes = 8;
  private points = new Float64Array(0);
  private readonly pointOfTag = new Map<number, number>();
  private readonly tetrahedra: number[] = [];
  private readonly names = new Map<number, string>();
  private readonly groupsOfSurface = new Map<number, number[]>();
  private readonly triangles = new Map<number, number[]>();

  constructor(private readonly input: Scanner) {}

  read(source: string): Mesh {
    const { input } = this;
    for (let line = input.line(); line !== ''; line = input.line()) {
      if (!line.startsWith('$') || (!this.version && /^\$(Nodes|Elements)$/.test(line)))
        input.fail('this is not a Gmsh mesh');
      if (line === '$MeshFormat') this.readFormat();
      else if (line === '$PhysicalNames') this.readNames();
      else if (line === '$Entities') this.readEntities();
      else if (line === '$Nodes') this.readNodes();
      else if (line === '$Elements' && this.version < 4) this.readElements2();
      else if (line === '$Elements') this.readElements4();
      input.skipPast(`$End${line.slice(1)}`);
    }
    if (this.tetrahedra.length === 0)
      input.fail('the mesh has no tetrahedra; mesh it with gmsh -3, and define a Physical Volume');
    const groups = [...this.triangles]
      .sort(([a], [b]) => a - b)
      .map(([number, corners]) => ({
        name: this.names.get(number) ?? String(number),
        number,
        triangles: Int32Array.from(corners),
      }));
    return { source, points: this.points, tetrahedra: Int32Array.from(this.tetrahedra), groups, notes: [] };
  }

  private int(): number {
    return this.binary ? this.input.int32() : this.input.number();
  }

  private size(): number {
    return this.binary && this.sizeBytes === 8 ? this.input.uint64() : this.int();
  }

  private real(): number {
    return this.binary ? this.input.float64() : this.input.number();
  }

  private count(claimed: number): number {
    if (!Number.isInteger(claimed) || claimed < 0 || claimed > this.input.remaining) {
      this.input.fail(`a header claims ${claimed} items, more than the file holds`);
    }
    return claimed;
  }

  private readFormat(): void {
    const [version, binary, sizeBytes] = this.input.line().split(/\s+/).map(Number);
    if (Math.floor(version) !== 2 && version !== 4.1) this.input.fail(`MSH version ${version} is not supported`);
    this.version = version;
    this.binary = binary === 1;
    this.sizeBytes = sizeBytes;
    if (this.binary && this.input.int32() !== 1) this.input.fail('big-endian meshes are not supported');
  }

  private readNames(): void {
    for (let left = this.count(Number(this.input.line())); left > 0; left--) {
      const [, dimension, tag, name] = /^(\d+)\s+(\d+)\s+"(.*)"$/.exec(this.input.line()) ?? [];
      if (dimension === '2') this.names.set(Number(tag), name);
    }
  }

  private readEntities(): void {
    const counts = [0, 1, 2, 3].map(() => this.count(this.size()));
    const readTags = (): number[] => Array.from({ length: this.count(this.size()) }, () => Math.abs(this.int()));
    counts.forEach((count, dimension) => {
      for (let n = 0; n < count; n++) {
        const tag = this.int();
        for (let k = dimension === 0 ? 3 : 6; k > 0; k--) this.real();
        const groups = readTags();
        if (dimension === 2) this.groupsOfSurface.set(tag, groups);
        if (dimension > 0) readTags();
      }
    });
  }

  private readPoint(point: number): void {
    for (let axis = 0; axis < 3; axis++) this.points[3 * point + axis] = this.real();
  }

  private readNodes(): void {
    if (this.version < 4) {
      const count = this.count(Number(this.input.line()));
      this.points = new Float64Array(3 * count);
      for (let point = 0; point < count; point++) {
        this.pointOfTag.set(this.int(), point);
        this.readPoint(point);
      }
      return;
    }
    const [blocks, total] = [this.size(), this.size(), this.size(), this.size()];
    this.points = new Float64Array(3 * this.count(total));
    for (let block = this.count(blocks), first = 0; block > 0; block--) {
      const [dimension, , parametric] = [this.int(), this.int(), this.int()];
      const end = first + this.count(this.size());
      for (let point = first; point < end; point++) this.pointOfTag.set(this.size(), point);
      for (; first < end; first++) {
        this.readPoint(first);
        for (let k = parametric ? dimension : 0; k > 0; k--) this.real();
      }
    }
  }

  private readElement(type: number, groups: number[]): void {
    const count = NODES_OF_ELEMENT[type] ?? this.input.fail(`element type ${type} is not supported`);
    const corners: number[] = type === TETRAHEDRON ? this.tetrahedra : [];
    for (let k = 0; k < count; k++) {
      const tag = this.version < 4 ? this.int() : this.size();
      corners.push(this.pointOfTag.get(tag) ?? this.input.fail(`an element uses node ${tag}, which is not defined`));
    }
    if (type !== TRIANGLE) return;
    for (const group of groups)
      if (!this.triangles.get(group)?.push(...corners)) this.triangles.set(group, [...corners]);
  }

  private readElements2(): void {
    for (let left = this.count(Number(this.input.line())); left > 0;) {
      // Binary files give the type once for a run of elements; ASCII files give it after each element's number.
      if (!this.binary) this.int();
      const type = this.int();
      const run = this.binary ? this.count(this.int()) : 1;
      const tagCount = this.count(this.int());
      for (let n = 0; n < run; n++) {
        if (this.binary) this.int();
        const group = tagCount > 0 ? this.int() : 0;
        for (let k = 1; k < tagCount; k++) this.int();
        this.readElement(type, group > 0 ? [group] : []);
      }
      left -= Math.max(run, 1);
    }
  }

  private readElements4(): void {
    const [blocks] = [this.size(), this.size(), this.size(), this.size()];
    for (let block = this.count(blocks); block > 0; block--) {
      const [, entity, type] = [this.int(), this.int(), this.int()];
      const groups = this.groupsOfSurface.get(entity) ?? [];
      for (let left = this.count(this.size()); left > 0; left--) {
        this.size();
        this.readElement(type, groups);
      }
    }
  }
}

export function parseGmsh(bytes: Buffer, source: string): Mesh {
  return new GmshReader(new Scanner(bytes, source)).read(source);
}
