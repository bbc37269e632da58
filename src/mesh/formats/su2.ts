// SU2's native ASCII format.
import { InputError, quote } from '../../errors.js';
import { Elements, type GroupOfSurfaces, HOW_TO_EXTRUDE, MeshBuilder } from './builder.js';
import { MOST_NODES, MOST_TETRAHEDRA, describeExcess } from './limits.js';
import type { Mesh } from '../mesh.js';
import type { Scanner } from './scanner.js';
import { HEXAHEDRON, PRISM, PYRAMID, QUADRANGLE, TETRAHEDRON, TRIANGLE } from './shapes.js';

const COMMENT = '%'.charCodeAt(0);
/** By VTK's numbers. */
const SHAPES = new Map([
  [5, TRIANGLE],
  [9, QUADRANGLE],
  [10, TETRAHEDRON],
  [12, HEXAHEDRON],
  [13, PRISM],
  [14, PYRAMID],
]);

class Su2Reader {
  private readonly builder: MeshBuilder;
  private readonly markers = new Map<string, Elements>();
  private readonly values = new Float64Array(8);
  private marker?: Elements;
  private highestPoint = -1;
  /** What the file has promised so far, and not yet given. */
  private readonly awaited = { NELEM: 1, NPOIN: 1, MARKER_ELEMS: 0 };

  constructor(
    private readonly scanner: Scanner,
    private readonly source: string,
  ) {
    this.builder = new MeshBuilder(source);
  }

  read(): Mesh {
    const { scanner, builder } = this;
    for (let line = scanner.line(); line !== undefined; line = scanner.line()) {
      if (line.startsWith('%')) continue;
      const [, keyword, value] =
        /^(\w+)\s*=\s*(.*)$/s.exec(line) ?? scanner.fail(`expected a keyword such as NELEM=, found ${quote(line)}`);
      // Design boxes and periodic transformations follow the mesh.
      if (/^(FFD_|NPERIODIC)/.test(keyword)) break;
      this.readSection(keyword, value);
    }
    for (const [keyword, count] of Object.entries(this.awaited)) if (count > 0) scanner.failAtEnd(`${keyword}=`);
    const pointCount = builder.points.length / 3;
    if (this.highestPoint >= pointCount) {
      throw new InputError(
        `${this.source}: an element uses point ${this.highestPoint}, but the ${pointCount} points are numbered from 0.`,
      );
    }
    return builder.finish([...this.markers].map(([name, faces]): GroupOfSurfaces => ({ name, surfaces: [faces] })));
  }

  private readSection(keyword: string, value: string): void {
    const { scanner, awaited } = this;
    const count = Number(/^\d+(?=$|[\s%])/.exec(value)?.[0]);
    if ((keyword === 'NELEM' || keyword === 'NPOIN') && --awaited[keyword] < 0) scanner.fail(`a second ${keyword}=`);
    switch (keyword) {
      case 'NZONE':
        return count === 1 ? undefined : scanner.fail(`the mesh has ${quote(value)} zones, and only one can be read`);
      case 'NDIME':
        if (count === 2) scanner.fail(`this is a 2D mesh, and ${HOW_TO_EXTRUDE}`);
        return count === 3 ? undefined : scanner.fail(`expected NDIME= 3, found ${quote(value)}`);
      case 'NELEM':
        if (scanner.claim(count, 'elements', 10) > MOST_TETRAHEDRA)
          scanner.fail(describeExcess(count, 'elements', MOST_TETRAHEDRA));
        this.builder.cells.of(TETRAHEDRON).reserve(4 * count);
        return this.readElements(count, 3, this.builder.cells);
      case 'NPOIN':
        return this.readPoints(scanner.claim(count, 'points', 6));
      case 'NMARK':
        awaited.MARKER_ELEMS = scanner.claim(count, 'markers', 20);
        return;
      case 'MARKER_TAG':
        this.markers.set(value, (this.marker = this.markers.get(value) ?? new Elements()));
        return;
      case 'MARKER_ELEMS':
        awaited.MARKER_ELEMS--;
        this.readElements(scanner.claim(count, 'faces', 8), 2, this.marker ?? scanner.fail('expected MARKER_TAG='));
        this.marker = undefined;
    }
  }

  /** Rows may end in an index, which says nothing. */
  private nextRow(): void {
    do this.scanner.skipLine();
    while (this.scanner.peek() === COMMENT);
  }

  private readPoints(count: number): void {
    const { points } = this.builder;
    if (count > MOST_NODES) this.scanner.fail(describeExcess(count, 'points', MOST_NODES));
    for (let at = points.extend(3 * count); at < points.length; at += 3) {
      this.nextRow();
      this.scanner.reals(points.values, at, at + 3);
    }
    this.scanner.skipLine();
  }

  private readElements(count: number, dimension: number, elements: Elements): void {
    const { values } = this;
    for (let n = 0; n < count; n++) {
      this.nextRow();
      this.scanner.integers(values, 0, 1);
      const shape = SHAPES.get(values[0]);
      if (shape?.dimension !== dimension)
        this.scanner.fail(`expected the type of a ${dimension === 3 ? 'volume cell' : 'face'}, found ${values[0]}`);
      this.scanner.integers(values, 0, shape.corners);
      const list = elements.of(shape);
      const at = list.extend(shape.corners);
      for (let k = 0; k < shape.corners; k++) {
        if (values[k] < 0) this.scanner.fail(`an element uses point ${values[k]}`);
        if (values[k] > this.highestPoint) this.highestPoint = values[k];
        list.values[at + k] = values[k];
      }
    }
    this.scanner.skipLine();
  }
}

export function parseSu2(scanner: Scanner, source: string): Mesh {
  return new Su2Reader(scanner, source).read();
}
