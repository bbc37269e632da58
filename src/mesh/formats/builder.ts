// What every reader does with the elements it has found: split them, group them, and explain an empty result.
import { InputError } from '../../errors.js';
import type { Declaration, FaceGroup, Mesh } from '../mesh.js';
import { type ElementSet, Elements, forEachRun, hasDimension } from './elements.js';
import { checkSize } from './limits.js';
import { List } from './list.js';
import { type Shape, TETRAHEDRON, TRIANGLE } from './shapes.js';
import type { SplitPattern } from './split/ranking.js';

export interface ReadOptions {
  /** How cells are cut into tetrahedra. */
  split?: SplitPattern;
  /** Whether the case joins periodic patches, whose faces must be cut alike. */
  periodic?: boolean;
}

/** Its cells become a volume group, and its faces a face group. In 2D those are surfaces and lines. */
export interface Group extends Declaration {
  name: string;
  number?: number;
  parts: ElementSet[];
}

/** How a mesh's elements became tetrahedra. */
export interface Pieces {
  tetrahedra: List<Int32Array>;
  /** The first tetrahedron of a cell, which is also where those of the cell before it end. */
  startOf(shape: Shape, cell: number): number;
  groups: FaceGroup[];
  note?: string;
}

/** Gives the face groups, from a function that adds the triangles of one face. */
export type GroupMaker = (cutFace: (corners: Int32Array, triangles: List<Int32Array>) => void) => FaceGroup[];

export type Splitting = (builder: MeshBuilder, makeGroups: GroupMaker, periodic: boolean) => Pieces;

const keepTetrahedra: Splitting = ({ source, elements }, makeGroups) => {
  checkSize(source, elements.count(TETRAHEDRON));
  const groups = makeGroups((corners, triangles) => triangles.append(corners));
  return { tetrahedra: elements.of(TETRAHEDRON), groups, startOf: (_, cell) => cell };
};

/** The tetrahedra that the cells became, once each and in ascending order. */
function listTetrahedra({ parts }: Group, dimension: number, { startOf }: Pieces): Int32Array {
  const runs: [number, number][] = [];
  forEachRun(parts, dimension, (shape, first, end) => runs.push([startOf(shape, first), startOf(shape, end)]));
  const list = new List(Int32Array);
  let reached = 0;
  for (const [first, end] of runs.sort((a, b) => a[0] - b[0])) {
    if (end <= reached) continue;
    for (let t = Math.max(first, reached), at = list.extend(end - t); t < end; t++) list.values[at++] = t;
    reached = end;
  }
  return list.view();
}

export class MeshBuilder {
  readonly points = new List(Float64Array);
  readonly elements = new Elements();
  readonly notes: string[] = [];
  /** Whether the file says that its geometry has volumes. */
  hasVolumes = false;
  /** What to do about a file without cells. */
  advice = 'Mesh the volume, and export its cells too';
  /** For Gmsh and SU2 files. Checkpoints hold the fingerprint of their tetrahedra, so by default those never change. */
  splitsPlainly = false;
  unit?: number;

  constructor(
    readonly source: string,
    readonly options: ReadOptions = {},
  ) {}

  /** 3, or 2 if there are no volume cells. */
  get dimension(): number {
    return this.elements.shapes(3).length > 0 ? 3 : 2;
  }

  get needsSplitting(): boolean {
    const { elements } = this;
    return (
      this.dimension === 2 ||
      [...elements.shapes(2), ...elements.shapes(3)].some((shape) => shape !== TETRAHEDRON && shape !== TRIANGLE)
    );
  }

  fail(cause: string): never {
    throw new InputError(`${this.source}: ${cause}.`);
  }

  /** Most meshes need no `split`, and start sooner without loading its code. */
  finish(groups: Group[], split = keepTetrahedra): Mesh {
    const { source, points, elements, notes, dimension, unit } = this;
    this.checkPoints();
    const ofFaces = groups.filter(({ parts }) => hasDimension(parts, dimension - 1));
    const makeGroups: GroupMaker = (cutFace) =>
      ofFaces.map(({ parts, ...group }) => {
        const triangles = new List(Int32Array);
        forEachRun(parts, dimension - 1, (shape, first, end) => {
          for (let face = first; face < end; face++) cutFace(elements.cornersOf(shape, face), triangles);
        });
        return { ...group, triangles: triangles.view() };
      });
    const pieces = split(this, makeGroups, this.options.periodic ?? ofFaces.some(({ kind }) => kind === 'periodic'));
    if (pieces.tetrahedra.length === 0) this.failForEmptiness();
    if (pieces.note) notes.push(pieces.note);
    const volumes = groups
      .map((group) => ({
        name: group.name,
        number: group.number,
        tetrahedra: listTetrahedra(group, dimension, pieces),
      }))
      .filter(({ tetrahedra }) => tetrahedra.length > 0);
    const tetrahedra = pieces.tetrahedra.view();
    const plane = dimension === 2;
    return { source, points: points.view(), tetrahedra, groups: pieces.groups, volumes, plane, unit, notes };
  }

  private checkPoints(): void {
    const count = this.points.length / 3;
    const { values } = this.points;
    for (let k = 0; k < 3 * count; k++)
      if (!Number.isFinite(values[k])) this.fail(`point ${Math.floor(k / 3) + 1} has the coordinate ${values[k]}`);
    for (const corners of this.elements.cornerLists()) {
      for (let k = 0; k < corners.length; k++)
        if (corners[k] < 0 || corners[k] >= count)
          this.fail(`an element uses a point that is not among the file's ${count}`);
    }
  }

  failForEmptiness(): never {
    this.fail(`the file has no tetrahedra or other volume cells, and no 2D cells in the x-y plane. ${this.advice}`);
  }
}
