// VTK's XML formats. Arrays are appended raw, each after its length in bytes.
import { bytesOf } from '../comm/communicator.js';
import type { Topology } from '../mesh/topology.js';
import type { Field } from '../solver/reports.js';
import { PlaneView } from './plane.js';
import { escapeMarkup } from './text.js';

const VTK_TRIANGLE = 5;
const VTK_TETRA = 10;
/** Arrays are made this many tuples at a time, so that none is ever whole in memory. */
const BLOCK_TUPLES = 2 ** 15;
const TYPE_BYTES = { Float64: 8, Int32: 4, UInt8: 1 };

interface DataArray {
  name: string;
  type: keyof typeof TYPE_BYTES;
  width: number;
  /** The tuples from `first` up to `end`. */
  make(first: number, end: number): ArrayBufferView;
}

export interface SeriesEntry {
  step: number;
  time: number;
  file: string;
}

function atPoints({ vertexOfPoint }: Topology, { width, values }: Field, first: number, end: number): Float64Array {
  const out = new Float64Array(width * (end - first));
  for (let point = first; point < end; point++) {
    for (let k = 0; k < width; k++) out[width * (point - first) + k] = values[width * vertexOfPoint[point] + k];
  }
  return out;
}

function meanOfFaces({ cellOfSide }: Topology, { width, values }: Field, first: number, end: number): Float64Array {
  const out = new Float64Array(width * (end - first));
  for (let t = first, at = 0; t < end; t++) {
    const a = width * cellOfSide[4 * t];
    const b = width * cellOfSide[4 * t + 1];
    const c = width * cellOfSide[4 * t + 2];
    const d = width * cellOfSide[4 * t + 3];
    for (let k = 0; k < width; k++) out[at++] = (values[a + k] + values[b + k] + values[c + k] + values[d + k]) / 4;
  }
  return out;
}

function offsets(corners: number, first: number, end: number): Int32Array {
  const out = new Int32Array(end - first);
  for (let n = 0; n < out.length; n++) out[n] = corners * (first + n + 1);
  return out;
}

function asItIs(name: string, width: number, values: Float64Array | Int32Array): DataArray {
  const type = values instanceof Int32Array ? 'Int32' : 'Float64';
  return { name, type, width, make: (first, end) => values.subarray(width * first, width * end) };
}

export function* vtuParts(
  topology: Topology,
  fields: Field[],
  rankOfTetrahedron: Int32Array,
): Generator<string | Uint8Array> {
  const plane = topology.plane ? new PlaneView(topology) : undefined;
  const { points } = plane ?? topology;
  const [corners, size, cellType] = plane ? [plane.triangles, 3, VTK_TRIANGLE] : [topology.tetrahedra, 4, VTK_TETRA];
  const [pointCount, count] = [points.length / 3, corners.length / size];
  const ranks = plane?.sides.map((side) => rankOfTetrahedron[side >> 2]) ?? rankOfTetrahedron;
  const arraysAt = (location: Field['location'], convert: typeof atPoints): DataArray[] =>
    fields
      .filter((field) => field.location === location)
      .map((field) =>
        plane
          ? asItIs(field.name, field.width, plane.convert(field, topology.cellOfSide))
          : { ...field, type: 'Float64', make: (first, end) => convert(topology, field, first, end) },
      );
  const sections: [string, number, DataArray[]][] = [
    ['Points', pointCount, [asItIs('Points', 3, points)]],
    [
      'Cells',
      count,
      [
        asItIs('connectivity', size, corners),
        {
          name: 'offsets',
          type: 'Int32',
          width: 1,
          make: (first, end) => offsets(size, first, end),
        },
        { name: 'types', type: 'UInt8', width: 1, make: (first, end) => new Uint8Array(end - first).fill(cellType) },
      ],
    ],
    ['PointData', pointCount, arraysAt('vertex', atPoints)],
    ['CellData', count, [...arraysAt('cell', meanOfFaces), asItIs('rank', 1, ranks)]],
  ];

  yield '<?xml version="1.0"?>\n<VTKFile type="UnstructuredGrid" version="1.0" byte_order="LittleEndian" header_type="UInt64">\n';
  yield `<UnstructuredGrid>\n<Piece NumberOfPoints="${pointCount}" NumberOfCells="${count}">\n`;
  let offset = 0;
  for (const [section, tuples, arrays] of sections) {
    yield `<${section}>\n`;
    for (const { name, type, width } of arrays) {
      const components = section === 'Cells' ? 1 : width;
      yield `<DataArray type="${type}" Name="${escapeMarkup(name)}" NumberOfComponents="${components}" format="appended" offset="${offset}"/>\n`;
      offset += 8 + tuples * width * TYPE_BYTES[type];
    }
    yield `</${section}>\n`;
  }
  yield '</Piece>\n</UnstructuredGrid>\n<AppendedData encoding="raw">\n_';
  for (const [, tuples, arrays] of sections) {
    for (const { type, width, make } of arrays) {
      yield bytesOf(BigUint64Array.of(BigInt(tuples * width * TYPE_BYTES[type])));
      for (let first = 0; first < tuples; first += BLOCK_TUPLES)
        yield bytesOf(make(first, Math.min(tuples, first + BLOCK_TUPLES)));
    }
  }
  yield '\n</AppendedData>\n</VTKFile>\n';
}

export function pvdText(series: SeriesEntry[]): string {
  const entries = series.map(
    ({ time, file }) => `<DataSet timestep="${time}" part="0" file="${escapeMarkup(file)}"/>\n`,
  );
  return `<?xml version="1.0"?>\n<VTKFile type="Collection" version="1.0">\n<Collection>\n${entries.join('')}</Collection>\n</VTKFile>\n`;
}
