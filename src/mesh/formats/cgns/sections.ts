// The points and elements of one unstructured CGNS zone. Both are numbered from 1, the elements across all sections.
import { quote } from '../../../errors.js';
import type { MeshBuilder } from '../builder.js';
import { ElementIndex } from '../element-index.js';
import type { ElementSet } from '../elements.js';
import { addRing, listFacesOfCells } from '../face-mesh.js';
import type { Node, Numbers } from '../hdf5/tree.js';
import * as shapes from '../shapes.js';
import { MOST_CORNERS } from '../split/polygons.js';
import { childrenOf, findLink, valuesIn, valuesOf } from './nodes.js';

const { POINT, LINE, TRIANGLE, QUADRANGLE, TETRAHEDRON, PYRAMID, PRISM, HEXAHEDRON, POLYGON, POLYHEDRON } = shapes;
export const [MIXED, NGON, NFACE] = [20, 22, 23];
/** For each shape, the values of ElementType_t with their numbers of nodes. */
const TYPES = shapes.typesByNumber([
  [POINT, { 2: 1 }],
  [LINE, { 3: 2, 4: 3, 24: 4, 40: 5 }],
  [TRIANGLE, { 5: 3, 6: 6, 25: 9, 26: 10, 41: 12, 42: 15 }],
  [QUADRANGLE, { 7: 4, 8: 8, 9: 9, 27: 12, 28: 16, 43: 16, 44: 25 }],
  [TETRAHEDRON, { 10: 4, 11: 10, 29: 16, 30: 20, 45: 22, 46: 34, 47: 35 }],
  [PYRAMID, { 12: 5, 21: 13, 13: 14, 31: 21, 32: 29, 33: 30, 48: 29, 49: 50, 50: 55 }],
  [PRISM, { 14: 6, 15: 15, 16: 18, 34: 24, 35: 38, 36: 40, 51: 33, 52: 66, 53: 75 }],
  [HEXAHEDRON, { 17: 8, 18: 20, 19: 27, 37: 32, 38: 56, 39: 64, 54: 44, 55: 98, 56: 125 }],
]);

export interface Section {
  node: Node;
  type: number;
  first: number;
  last: number;
  /** Where its elements start in the zone's index. */
  start: number;
}

export class CgnsZone {
  readonly firstPoint: number;
  readonly pointCount: number;
  /** In the order of their elements' numbers. */
  readonly sections: Section[];
  readonly index = new ElementIndex();
  /** The places in the index of the cells, which count from 1 among themselves. */
  readonly cells: number[] = [];
  curved = false;
  private readonly corners = new Int32Array(MOST_CORNERS);
  /** In 2D, whether NGON sections hold the edges of the cells and not the cells. */
  private readonly ofEdges: boolean;

  constructor(
    readonly node: Node,
    readonly dimension: number,
    private readonly builder: MeshBuilder,
  ) {
    this.firstPoint = builder.points.length / 3;
    this.pointCount = this.readPoints();
    this.sections = childrenOf(node, 'Elements_t')
      .map((section) => {
        const [first, last] = valuesIn(section, 'ElementRange');
        if (!Number.isInteger(first) || !Number.isInteger(last)) this.failAt(section, 'has no range');
        return { node: section, type: valuesOf(section)[0], first, last, start: 0 };
      })
      .filter(({ first, last }) => last >= first)
      .sort((a, b) => a.first - b.first);
    const [ofFaces, others] = [true, false].map((wanted) =>
      this.sections.filter(({ type }) => (type === NFACE) === wanted),
    );
    this.ofEdges = dimension === 2 && ofFaces.length > 0;
    for (const section of [...others, ...ofFaces]) this.readSection(section);
    for (const { start, first, last } of this.sections)
      for (let n = start; n <= start + last - first; n++)
        if (this.index.shapeOf(n)?.dimension === dimension) this.cells.push(n);
    if (this.cells.length === 0 && dimension === 3) this.makeCellsFromParents();
  }

  failAt({ name }: Node, cause: string): never {
    const link = findLink(this.node);
    if (link) this.builder.fail(`the grid is kept in another file, ${quote(link)}; give that one`);
    this.builder.fail(`${quote(name)} in the CGNS zone ${quote(this.node.name)} ${cause}`);
  }

  /** The place in the index of the element with this number. */
  find(number: number, user: Node): number {
    const { sections } = this;
    let low = 0;
    for (let high = sections.length - 1; low < high;) {
      const middle = (low + high) >> 1;
      if (sections[middle].last < number) low = middle + 1;
      else high = middle;
    }
    const section = sections[low];
    if (!(number >= section?.first && number <= section.last && Number.isInteger(number)))
      this.failAt(user, `refers to element ${number}, which is not defined`);
    return section.start + number - section.first;
  }

  addSection({ start, first, last }: Section, set: ElementSet): ElementSet {
    for (let n = start; n <= start + last - first; n++) this.index.addTo(set, n);
    return set;
  }

  private readPoints(): number {
    const { points } = this.builder;
    const grid = this.node.children.get('GridCoordinates');
    const [x, y, z, r, theta] = ['X', 'Y', 'Z', 'R', 'Theta'].map((name) => valuesIn(grid, `Coordinate${name}`));
    const cylindrical = x.length === 0 && z.length > 0;
    const [first, second] = cylindrical ? [r, theta] : [x, y];
    const count = first.length;
    if (count === 0 || second.length !== count || (z.length !== count && (z.length > 0 || this.dimension === 3)))
      this.failAt(grid ?? this.node, 'lacks Cartesian coordinates');
    for (let n = 0, at = points.extend(3 * count); n < count; n++, at += 3) {
      points.values[at] = cylindrical ? r[n] * Math.cos(theta[n]) : x[n];
      points.values[at + 1] = cylindrical ? r[n] * Math.sin(theta[n]) : y[n];
      points.values[at + 2] = z.length > 0 ? z[n] : 0;
    }
    return count;
  }

  private readSection(section: Section): void {
    const { node, type, first, last } = section;
    const given = valuesIn(node, 'ElementConnectivity');
    // Before version 4, each polygon and polyhedron starts with its length.
    const offsets = valuesIn(node, 'ElementStartOffset');
    section.start = this.index.length;
    for (let n = 0, at = 0; n <= last - first; n++) {
      if (at >= given.length) this.failAt(node, 'has fewer elements than its range');
      const number = type === MIXED ? given[at++] : type;
      const known = TYPES.get(number);
      if (!known && type !== NGON && type !== NFACE)
        this.failAt(node, `has elements of type ${number}, which cannot be read`);
      const size = known?.nodes ?? (offsets.length > 0 ? offsets[n + 1] - offsets[n] : given[at++]);
      if (!(size > 0 && Number.isInteger(size) && at + size <= given.length))
        this.failAt(node, 'ends within an element');
      if (type === NFACE) this.addPolyhedron(node, given.subarray(at, at + size));
      else this.addElement(node, known?.shape ?? (size === 2 || this.ofEdges ? LINE : POLYGON), given, at, size);
      at += size;
    }
  }

  private addElement(section: Node, shape: shapes.Shape, given: Numbers, at: number, size: number): void {
    const { corners } = this;
    const count = shape.corners || size;
    if (shape === POINT) return this.index.push();
    if (count > MOST_CORNERS || count > size) this.failAt(section, `has a face with ${size} corners`);
    this.curved ||= size > count;
    for (let k = 0; k < count; k++) {
      if (!(given[at + k] >= 1 && given[at + k] <= this.pointCount))
        this.failAt(section, `uses point ${given[at + k]}, which is not defined`);
      corners[k] = this.firstPoint + given[at + k] - 1;
    }
    this.index.push(shape, this.builder.elements.add(shape, corners, count));
  }

  /** A negative number stands for a face that points into the cell. */
  private addPolyhedron(section: Node, faces: Numbers): void {
    const { index, ofEdges } = this;
    const { polyhedra, polygons } = this.builder.elements;
    const places = Int32Array.from(faces, (number) => {
      const face = this.find(Math.abs(number), section);
      if (index.shapeOf(face) !== (ofEdges ? LINE : POLYGON) || (ofEdges && faces.length > MOST_CORNERS))
        this.failAt(section, `takes element ${Math.abs(number)} for a face`);
      return number < 0 ? ~index.placeOf(face) : index.placeOf(face);
    });
    if (ofEdges) {
      addRing(this.builder, places);
      return index.push(POLYGON, polygons.count - 1);
    }
    polyhedra.items.append(places);
    index.push(POLYHEDRON, polyhedra.endRow());
  }

  /** Without an NFACE section, each face may name the cells on its two sides. */
  private makeCellsFromParents(): void {
    const { polyhedra, polygons } = this.builder.elements;
    const sections = this.sections.filter(({ type }) => type === NGON);
    if (sections.length === 0) return;
    const firstFace = this.index.placeOf(sections[0].start);
    const [owners, neighbours] = [0, 1].map(() => new Int32Array(polygons.count - firstFace));
    let [lowest, highest] = [Infinity, 0];
    for (const { node, start, first, last } of sections) {
      const count = last - first + 1;
      const parents = valuesOf(node.children.get('ParentElements') ?? node.children.get('ParentData'));
      if (parents.length < 2 * count) this.failAt(node, 'has faces, but neither NFACE cells nor ParentElements');
      const at = this.index.placeOf(start) - firstFace;
      for (let n = 0; n < 2 * count; n++) {
        (n < count ? owners : neighbours)[at + (n % count)] = parents[n];
        if (parents[n] > 0) lowest = Math.min(lowest, parents[n]);
        highest = Math.max(highest, parents[n]);
      }
    }
    // Some writers count the cells from 1, and others on from the faces.
    const cellCount = highest - lowest + 1;
    if (!(cellCount > 0 && cellCount <= owners.length && Number.isInteger(cellCount)))
      this.failAt(sections[0].node, 'has ParentElements that do not fit its faces');
    for (const cells of [owners, neighbours])
      cells.forEach((cell, face) => (cells[face] = cell > 0 ? cell - lowest : -1));
    const firstCell = polyhedra.count;
    listFacesOfCells({ owners, neighbours, cellCount }, polyhedra, firstFace);
    for (let cell = 0; cell < cellCount; cell++) {
      this.cells.push(this.index.length);
      this.index.push(POLYHEDRON, firstCell + cell);
    }
  }
}
