// What every reader does with the elements it has found: split them, group the faces, and explain an empty result.
import { InputError } from '../../errors.js';
import { MOST_TETRAHEDRA, describeExcess } from './limits.js';
import { type CellSet, type Pieces, listTetrahedra } from './cell-set.js';
import { List } from './list.js';
import { type FaceGroup, type Mesh, boundingBox } from '../mesh.js';
import { QUADRANGLE, type Shape, TETRAHEDRON, TRIANGLE } from './shapes.js';
import { Splitter } from './split.js';

export const HOW_TO_EXTRUDE =
  'tetraflow needs a 3D one. Extrude it, in Gmsh with `Extrude {0, 0, 0.1} { Surface{1}; Layers{1}; }`, ' +
  'and give the front and the back `type: slip`';
const HOW_TO_SAVE_VOLUMES =
  'Gmsh saves only the elements of physical groups: add `Physical Volume("fluid") = Volume{:};` and mesh with gmsh -3';

/** The corners of elements, by shape. */
export class Elements {
  readonly byShape = new Map<Shape, List<Int32Array>>();

  of(shape: Shape): List<Int32Array> {
    if (!this.byShape.has(shape)) this.byShape.set(shape, new List(Int32Array));
    return this.byShape.get(shape)!;
  }
}

export interface GroupOfSurfaces {
  name: string;
  number?: number;
  surfaces: Elements[];
}

export interface GroupOfCells {
  name: string;
  number?: number;
  parts: CellSet[];
}

export class MeshBuilder {
  readonly points = new List(Float64Array);
  readonly cells = new Elements();
  readonly notes: string[] = [];
  /** Whether the file says that its geometry has volumes. */
  hasVolumes = false;
  private splitter?: Splitter;

  constructor(private readonly source: string) {}

  finish(groups: GroupOfSurfaces[], cellGroups: GroupOfCells[] = []): Mesh {
    const { source } = this;
    const tetrahedra = this.cells.of(TETRAHEDRON);
    const others = [...this.cells.byShape].filter(([shape, { length }]) => shape !== TETRAHEDRON && length > 0);
    const counts = others.map(([{ corners, plural }, { length }]) => `${plural}: ${length / corners}`);
    const given = tetrahedra.length / 4;
    // From a corner, a pyramid gives two pieces, a prism three and a hexahedron six.
    const pieces = others.reduce(
      (sum, [{ corners }, { length }]) => sum + (length / corners) * [2, 3, 0, 6][corners - 5],
      0,
    );
    if (given + pieces > MOST_TETRAHEDRA)
      throw new InputError(`${source}: ${describeExcess(given + pieces, 'tetrahedra', MOST_TETRAHEDRA)}.`);
    if (given + pieces === 0) throw new InputError(`${source}: ${this.explainEmptiness()}.`);

    const faceGroups = groups.map((group) => this.triangulate(group));
    tetrahedra.reserve(4 * pieces);
    const starts: Pieces = new Map();
    for (const [shape, corners] of others)
      starts.set(shape, this.split().splitCells(shape, corners.view(), tetrahedra));
    const volumes = cellGroups
      .map(({ name, number, parts }) => ({ name, number, tetrahedra: listTetrahedra(parts, starts) }))
      .filter((group) => group.tetrahedra.length > 0);
    if (others.length > 0)
      this.notes.push(`Cells were split into ${tetrahedra.length / 4 - given} tetrahedra (${counts.join(', ')}).`);
    return {
      source,
      points: this.points.view(),
      tetrahedra: tetrahedra.view(),
      groups: faceGroups,
      volumes,
      notes: this.notes,
    };
  }

  private split(): Splitter {
    return (this.splitter ??= new Splitter(this.points));
  }

  private triangulate({ name, number, surfaces }: GroupOfSurfaces): FaceGroup {
    const triangles = new List(Int32Array);
    for (const surface of surfaces) {
      triangles.append(surface.of(TRIANGLE).view());
      if (surface.byShape.has(QUADRANGLE)) this.split().splitQuadrangles(surface.of(QUADRANGLE).view(), triangles);
    }
    return { name, number, triangles: triangles.view() };
  }

  private explainEmptiness(): string {
    const { min, max } = boundingBox(this.points.view());
    const extents = max.map((end, axis) => end - min[axis]);
    const flat = this.points.length > 0 && Math.min(...extents) <= 1e-9 * Math.max(...extents);
    if (this.hasVolumes || !flat) return `the file has no tetrahedra or other volume cells. ${HOW_TO_SAVE_VOLUMES}`;
    return `this is a 2D mesh, and ${HOW_TO_EXTRUDE}. ${HOW_TO_SAVE_VOLUMES}`;
  }
}
