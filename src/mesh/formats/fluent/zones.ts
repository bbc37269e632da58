// What the text and the HDF5 forms of a Fluent mesh have in common: faces in zones, each between two cells.
import { quote } from '../../../errors.js';
import type { BoundaryKind } from '../../mesh.js';
import type { Group, MeshBuilder } from '../builder.js';
import { ElementSet, Rows } from '../elements.js';
import { addRing, listFacesOfCells, shapesIn } from '../face-mesh.js';
import { List } from '../list.js';
import { MOST_CORNERS } from '../split/polygons.js';
import { volumeOver } from '../split/surfaces.js';

/** By the number that Fluent gives each type of face zone. Some numbers stand for several. */
const TYPES: Record<number, string> = {
  ...{ 2: 'interior', 3: 'wall', 4: 'pressure-inlet', 5: 'pressure-outlet', 7: 'symmetry', 8: 'shadow' },
  ...{ 9: 'pressure-far-field', 10: 'velocity-inlet', 12: 'periodic', 14: 'fan', 20: 'mass-flow-inlet' },
  ...{ 24: 'interface', 31: 'parent', 36: 'outflow', 37: 'axis' },
};
const KINDS: [RegExp, BoundaryKind][] = [
  [/^wall/, 'wall'],
  [/inlet|intake/, 'inlet'],
  [/outlet|outflow|exhaust/, 'outlet'],
  [/^(symmetry|axis)/, 'symmetry'],
  [/^(periodic|shadow)/, 'periodic'],
  [/^interface/, 'interface'],
];
/** Added to the type of the faces that Fluent makes where two interface zones overlap. */
const OVERLAP = 1000;
/** On a surface, nearly every face has two cells to itself. */
const LEAST_CELLS_A_FACE = 1.4;

export interface Zone {
  id: number;
  /** Fluent's numbers of its first and its last member. */
  first: number;
  last: number;
  type: number;
}

export class FluentMesh {
  dimension = 3;
  readonly cellZones: Zone[] = [];
  /** In the order in which their faces were added. */
  readonly faceZones: Zone[] = [];
  readonly labels = new Map<number, { name: string; type?: string }>();
  /** Of each periodic zone, the other of its pair. */
  readonly partners = new Map<number, number>();
  /** Ranges of faces and cells that others replace, as the children of a refined one do. */
  readonly idle = { faces: [] as [number, number][], cells: [] as [number, number][] };
  /** Fluent's c0 and c1, less one. */
  readonly cells = [new List(Int32Array), new List(Int32Array)];

  constructor(readonly builder: MeshBuilder) {}

  /** From Fluent's numbers of its nodes. */
  addFace(nodes: Int32Array, count: number): void {
    if (this.dimension === 2 ? count !== 2 : count < 3 || count > MOST_CORNERS)
      this.builder.fail(`a face of this ${this.dimension}D mesh has ${count} nodes`);
    for (let k = 0; k < count; k++) nodes[k]--;
    this.builder.elements.add(shapesIn(this.dimension).face, nodes, count);
  }

  finish(): Group[] {
    const { builder, dimension } = this;
    const [c0, c1] = this.cells.map((list) => list.view());
    const cellCount = this.countCells(c0, c1);
    this.dropIdle(c0, c1, cellCount);
    const rows = dimension === 3 ? builder.elements.polyhedra : new Rows();
    listFacesOfCells({ owners: c0, neighbours: c1, cellCount }, rows);
    for (let cell = 0; dimension === 2 && cell < cellCount; cell++) {
      if (rows.row(cell).length > MOST_CORNERS) builder.fail(`a cell has more than ${MOST_CORNERS} edges`);
      addRing(builder, rows.row(cell));
    }
    if (dimension === 3) this.turnFacesOutward(c0);
    builder.hasVolumes = dimension === 3;
    return [...this.groupFaces(c0, c1, cellCount), ...this.groupCells(cellCount)];
  }

  private countCells(c0: Int32Array, c1: Int32Array): number {
    let count = 0;
    for (let face = 0; face < c0.length; face++) count = Math.max(count, c0[face] + 1, c1[face] + 1);
    if (count > c0.length) this.builder.fail(`a face borders on cell ${count}, but there are only ${c0.length} faces`);
    if (count === 0) this.builder.fail('this Fluent mesh has no cells; fill the surface mesh with a volume mesh first');
    return count;
  }

  private dropIdle(c0: Int32Array, c1: Int32Array, cellCount: number): void {
    const mark = (ranges: [number, number][], count: number): Uint8Array => {
      const marks = new Uint8Array(count + 1);
      let reached = 0;
      for (const [first, last] of ranges.sort((a, b) => a[0] - b[0])) {
        marks.fill(1, Math.max(first, reached), Math.max(0, last + 1));
        reached = Math.max(reached, last + 1);
      }
      return marks;
    };
    const idleCells = mark(this.idle.cells, cellCount);
    const idleFaces = mark(this.idle.faces, c0.length);
    let face = 0;
    for (const { first, last, type } of this.faceZones) {
      for (let id = first; id <= last; id++, face++) {
        const idle = idleFaces[id] || type > OVERLAP || TYPES[type] === 'parent';
        if (idle || idleCells[c0[face] + 1]) c0[face] = -1;
        if (idle || idleCells[c1[face] + 1]) c1[face] = -1;
      }
    }
  }

  /** Writers differ on whether faces point out of c0 or into it. The side that a baffle's patch takes depends on it. */
  private turnFacesOutward(c0: Int32Array): void {
    const { elements, points } = this.builder;
    const { polygons, polyhedra } = elements;
    const faces = polyhedra.row(c0.find((cell) => cell >= 0) ?? 0);
    const rings = Array.from(faces, (face) => (face < 0 ? polygons.row(~face).toReversed() : polygons.row(face)));
    let volume = 0;
    for (const ring of rings)
      for (let k = 2; k < ring.length; k++)
        volume += volumeOver(points.values, rings[0][0], ring[0], ring[k - 1], ring[k]);
    for (let face = 0; volume < 0 && face < polygons.count; face++) polygons.row(face).reverse();
  }

  private nameOf(id: number, type = 'zone'): string {
    return this.labels.get(id)?.name || `${type}-${id}`;
  }

  private groupFaces(c0: Int32Array, c1: Int32Array, cellCount: number): Group[] {
    const shape = shapesIn(this.dimension).face;
    const groups = new Map<number, Group>();
    const lastZoneOfCell = new Int32Array(cellCount).fill(-1);
    let face = 0;
    this.faceZones.forEach((zone, n) => {
      const members = new ElementSet();
      let [faces, inner, cells] = [0, 0, 0];
      const meet = (cell: number): void => {
        if (lastZoneOfCell[cell] !== n) cells++;
        lastZoneOfCell[cell] = n;
      };
      const runs = members.of(shape);
      for (const end = face + zone.last - zone.first + 1; face < end; face++) {
        if (c0[face] < 0 && c1[face] < 0) continue;
        runs.add(face);
        faces++;
        if (c0[face] < 0 || c1[face] < 0) continue;
        inner++;
        meet(c0[face]);
        meet(c1[face]);
      }
      const type = this.labels.get(zone.id)?.type ?? TYPES[zone.type];
      const name = this.nameOf(zone.id, type);
      const fillsVolume = cells < LEAST_CELLS_A_FACE * inner || name.startsWith('default-interior');
      if (faces === 0 || (/^interior/.test(type) && fillsVolume)) return;
      if (/^(fan|porous-jump|radiator)/.test(type))
        this.builder.notes.push(
          `The ${type.split(/[^\w-]/)[0]} ${quote(name)} is an open surface here, with no pressure jump.`,
        );
      if (type === 'axis')
        this.builder.notes.push(`The mesh has an axis, ${quote(name)}, but is solved as a plane flow.`);
      const kind = KINDS.find(([pattern]) => pattern.test(type))?.[1];
      const other = this.partners.get(zone.id);
      const partner =
        other === undefined
          ? undefined
          : this.nameOf(other, TYPES[this.faceZones.find(({ id }) => id === other)?.type ?? 0]);
      const closed = kind === 'wall' || inner === 0;
      if (!groups.has(zone.id)) groups.set(zone.id, { name, number: zone.id, kind, partner, closed, parts: [] });
      groups.get(zone.id)!.parts.push(members);
    });
    return [...groups.values()];
  }

  private groupCells(cellCount: number): Group[] {
    let listed = 0;
    return this.cellZones.map(({ id, first, last }) => {
      const members = new ElementSet();
      const count = Math.min(last, cellCount) - first + 1;
      if (first > 0 && count > 0) members.of(shapesIn(this.dimension).cell).add(first - 1, count);
      if ((listed += Math.max(0, count)) > cellCount) this.builder.fail('its cell zones overlap');
      const name = this.nameOf(id, 'fluid');
      if (this.labels.get(id)?.type === 'solid')
        this.builder.notes.push(`The solid zone ${quote(name)} is solved as fluid.`);
      return { name, number: id, parts: [members] };
    });
  }
}
