// VTK's XML unstructured grid. An array of whole numbers on the cells tags the faces and the volumes, as vmtk has it.
import { quote } from '../../../errors.js';
import type { Group, MeshBuilder } from '../builder.js';
import type { Bytes } from '../bytes.js';
import { ElementSet } from '../elements.js';
import * as shapes from '../shapes.js';
import { weldParts } from '../weld.js';
import { type DataArray, VtkFile } from './arrays.js';

const { POINT, LINE, TRIANGLE, QUADRANGLE, TETRAHEDRON, PYRAMID, PRISM, HEXAHEDRON, POLYGON, POLYHEDRON } = shapes;
/** The corners come first, in the quadratic and the Lagrange cells too. */
const SHAPES = new Map(
  (
    [
      [POINT, [0, 1, 2, 4]],
      [LINE, [3, 21, 35, 68]],
      [TRIANGLE, [5, 22, 34, 69]],
      [QUADRANGLE, [8, 9, 23, 28, 30, 70]],
      [POLYGON, [7]],
      [TETRAHEDRON, [10, 24, 71]],
      [HEXAHEDRON, [11, 12, 25, 29, 33, 72]],
      [PRISM, [13, 26, 31, 32, 73]],
      [PYRAMID, [14, 27, 37, 74]],
      [POLYHEDRON, [15, 16, 42]],
    ] as const
  ).flatMap(([shape, types]) => types.map((type): [number, shapes.Shape] => [type, shape])),
);
/** Pixels and voxels number their corners row by row. */
const [PIXEL, VOXEL, GENERAL_POLYHEDRON] = [8, 11, 42];
const ROW_BY_ROW = [0, 1, 3, 2, 4, 5, 7, 6];
const VMTK_TAGS = 'CellEntityIds';
const VMTK_WALL = 1;
/** From the likeliest to the least. */
const TAG_NAMES = [
  /^CellEntityIds$/,
  /^ModelFaceID$/,
  /physical/i,
  /boundar|patch|marker|tag|(?<![a-z])ref|region|material|entity|zone|label/i,
];

type Values = ArrayLike<number>;

class VtuReader {
  private readonly tagged = new Map<number, ElementSet>();
  private readonly corners = new Int32Array(8);
  private tagName?: string;
  private curved = false;

  constructor(
    private readonly file: VtkFile,
    private readonly builder: MeshBuilder,
  ) {}

  read(): Group[] {
    const { builder, file } = this;
    const starts = file.pieces.map((arrays) => this.readPiece(arrays));
    weldParts(builder, starts);
    if (this.curved) builder.notes.push(shapes.CORNERS_ONLY);
    if (this.tagName && this.tagName !== VMTK_TAGS)
      builder.notes.push(`Groups are numbered by the array ${quote(this.tagName)}.`);
    const groups = [...this.tagged].sort(([a], [b]) => a - b);
    return groups.map(([number, members]): Group => {
      const kind = this.tagName === VMTK_TAGS && number === VMTK_WALL ? 'wall' : undefined;
      return { name: String(number), number, kind, parts: [members] };
    });
  }

  private findTags(arrays: DataArray[]): DataArray | undefined {
    const single = arrays.filter(
      ({ section, attributes }) => section === 'CellData' && Number(attributes.NumberOfComponents ?? 1) === 1,
    );
    const whole = single.filter(
      ({ attributes: { type = '', Name = '' } }) =>
        /Int/.test(type) && !/^vtk|^rank$|(cell|element)_?ids?$/i.test(Name),
    );
    const byName = TAG_NAMES.flatMap((pattern, n) =>
      (n < 3 ? single : whole).filter(({ attributes }) => pattern.test(attributes.Name ?? '')),
    );
    return byName[0] ?? (whole.length === 1 ? whole[0] : undefined);
  }

  /** Returns its first point. */
  private readPiece(arrays: DataArray[]): number {
    const { builder, file } = this;
    const named = (name: string): DataArray | undefined =>
      arrays.find(({ section, attributes }) => section === 'Cells' && attributes.Name === name);
    const read = (name: string, array = named(name)): Values =>
      array ? file.read(array) : builder.fail(`the grid has no array ${quote(name)}`);
    const coordinates = read(
      'Points',
      arrays.find(({ section }) => section === 'Points'),
    );
    if (coordinates.length % 3 !== 0) builder.fail('expected three coordinates a point');
    const first = builder.points.length / 3;
    builder.points.append(coordinates);
    const pointOf = (given: number): number =>
      given >= 0 && 3 * given < coordinates.length
        ? first + given
        : builder.fail(`a cell uses point ${given}, which is not defined`);

    const [connectivity, ends, types] = ['connectivity', 'offsets', 'types'].map((name) => read(name));
    const tagArray = this.findTags(arrays);
    const tags = tagArray && file.read(tagArray);
    this.tagName ??= tagArray?.attributes.Name;
    if (ends.length !== types.length || (tags && tags.length !== types.length))
      builder.fail('the arrays of the cells differ in length');
    let facesOf: ((cell: number) => number[][]) | undefined;
    for (let cell = 0, start = 0; cell < types.length; start = ends[cell++]) {
      const type = types[cell];
      const size = ends[cell] - start;
      const shape = SHAPES.get(type) ?? builder.fail(`VTK cells of type ${type} cannot be read`);
      if (!(
        size >= (shape === POINT ? 0 : shape.corners) &&
        Number.isInteger(size) &&
        ends[cell] <= connectivity.length
      ))
        builder.fail(`the offset of cell ${cell} does not fit its type`);
      if (shape === POINT) continue;
      let place: number;
      if (shape.corners > 0) {
        this.curved ||= size > shape.corners;
        for (let k = 0; k < shape.corners; k++)
          this.corners[k] = pointOf(connectivity[start + (type === PIXEL || type === VOXEL ? ROW_BY_ROW[k] : k)]);
        place = builder.elements.add(shape, this.corners);
      } else if (type === GENERAL_POLYHEDRON) {
        facesOf ??= named('faces') ? this.streamedFaces(read) : this.indexedFaces(read);
        place = builder.elements.addPolyhedron(facesOf(cell).map((face) => face.map(pointOf)));
      } else {
        const points = this.slice(connectivity, start, start + size).map(pointOf);
        const faces = shape === POLYHEDRON && shapes.facesOfPrism(size >> 1).map((face) => face.map((k) => points[k]));
        place = faces ? builder.elements.addPolyhedron(faces) : builder.elements.add(shape, points);
      }
      if (!tags) continue;
      if (!this.tagged.has(tags[cell])) this.tagged.set(tags[cell], new ElementSet());
      this.tagged.get(tags[cell])!.of(shape).add(place);
    }
    return first;
  }

  private slice(values: Values, from: number, to: number): number[] {
    if (!(from >= 0 && to > from && to <= values.length))
      this.builder.fail('the faces of a polyhedron do not fit their array');
    return Array.from({ length: to - from }, (_, k) => values[from + k]);
  }

  /** One polyhedron after another: its number of faces, and for each face its number of points and those points. */
  private streamedFaces(read: (name: string) => Values): () => number[][] {
    const stream = read('faces');
    let at = 0;
    return () => {
      const faces: number[][] = [];
      for (let left = this.slice(stream, at, ++at)[0]; left > 0; left--)
        faces.push(this.slice(stream, at + 1, (at += 1 + stream[at])));
      return faces;
    };
  }

  /** Since file version 2.3, faces are listed once and polyhedra refer to them. */
  private indexedFaces(read: (name: string) => Values): (cell: number) => number[][] {
    const [points, faceEnds, faces, cellEnds] = [
      'face_connectivity',
      'face_offsets',
      'polyhedron_to_faces',
      'polyhedron_offsets',
    ].map((name) => read(name));
    // A face has two sides.
    let left = 2 * points.length;
    return (cell) =>
      this.slice(faces, cellEnds[cell - 1] ?? 0, cellEnds[cell]).map((face) => {
        const corners = this.slice(points, faceEnds[face - 1] ?? 0, faceEnds[face]);
        return (left -= corners.length) < 0 ? this.builder.fail('more than two polyhedra share a face') : corners;
      });
  }
}

export function parseVtu(bytes: Bytes, builder: MeshBuilder): Group[] {
  return new VtuReader(new VtkFile(bytes), builder).read();
}
