// SU2's native ASCII format.
import { quote } from '../../errors.js';
import type { Group, MeshBuilder } from './builder.js';
import { ElementSet } from './elements.js';
import { MOST_NODES, MOST_TETRAHEDRA, describeExcess } from './limits.js';
import type { Scanner } from './scanner.js';
import { HEXAHEDRON, LINE, PRISM, PYRAMID, QUADRANGLE, TETRAHEDRON, TRIANGLE } from './shapes.js';

const COMMENT = '%'.charCodeAt(0);
/** By VTK's numbers. */
const SHAPES = new Map([
  [3, LINE],
  [5, TRIANGLE],
  [9, QUADRANGLE],
  [10, TETRAHEDRON],
  [12, HEXAHEDRON],
  [13, PRISM],
  [14, PYRAMID],
]);

class Su2Reader {
  private dimension = 3;
  private readonly markers = new Map<string, ElementSet>();
  private readonly values = new Float64Array(8);
  private marker?: ElementSet;
  private highestPoint = -1;
  /** What the file has promised so far, and not yet given. */
  private readonly awaited = { NELEM: 1, NPOIN: 1, MARKER_ELEMS: 0 };

  constructor(
    private readonly scanner: Scanner,
    private readonly builder: MeshBuilder,
  ) {}

  read(): Group[] {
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
    if (this.highestPoint >= pointCount)
      builder.fail(`an element uses point ${this.highestPoint}, but the ${pointCount} points are numbered from 0`);
    builder.splitsPlainly = true;
    builder.hasVolumes = this.dimension === 3;
    return [...this.markers].map(([name, faces]) => ({ name, parts: [faces] }));
  }

  private readSection(keyword: string, value: string): void {
    const { scanner, awaited } = this;
    const count = Number(/^\d+(?=$|[\s%])/.exec(value)?.[0]);
    if ((keyword === 'NELEM' || keyword === 'NPOIN') && --awaited[keyword] < 0) scanner.fail(`a second ${keyword}=`);
    switch (keyword) {
      case 'NZONE':
        return count === 1 ? undefined : scanner.fail(`the mesh has ${quote(value)} zones, and only one can be read`);
      case 'NDIME':
        this.dimension = count;
        return count === 2 || count === 3 ? undefined : scanner.fail(`expected NDIME= 2 or 3, found ${quote(value)}`);
      case 'NELEM':
        if (scanner.claim(count, 'elements', 8) > MOST_TETRAHEDRA)
          scanner.fail(describeExcess(count, 'elements', MOST_TETRAHEDRA));
        this.builder.elements.of(TETRAHEDRON).reserve(4 * count);
        return this.readElements(count, this.dimension);
      case 'NPOIN':
        return this.readPoints(scanner.claim(count, 'points', 2 * this.dimension));
      case 'NMARK':
        awaited.MARKER_ELEMS = scanner.claim(count, 'markers', 20);
        return;
      case 'MARKER_TAG':
        this.markers.set(value, (this.marker = this.markers.get(value) ?? new ElementSet()));
        return;
      case 'MARKER_ELEMS':
        awaited.MARKER_ELEMS--;
        this.readElements(
          scanner.claim(count, 'faces', 6),
          this.dimension - 1,
          this.marker ?? scanner.fail('expected MARKER_TAG='),
        );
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
      this.scanner.reals(points.values, at, at + this.dimension);
    }
    this.scanner.skipLine();
  }

  private readElements(count: number, dimension: number, marker?: ElementSet): void {
    const { values } = this;
    for (let n = 0; n < count; n++) {
      this.nextRow();
      this.scanner.integers(values, 0, 1);
      const shape = SHAPES.get(values[0]);
      if (shape?.dimension !== dimension)
        this.scanner.fail(`expected the type of a ${marker ? 'face' : 'cell'}, found ${values[0]}`);
      this.scanner.integers(values, 0, shape.corners);
      const list = this.builder.elements.of(shape);
      marker?.of(shape).add(list.length / shape.corners);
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

export function parseSu2(scanner: Scanner, builder: MeshBuilder): Group[] {
  return new Su2Reader(scanner, builder).read();
}
