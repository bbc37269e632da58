// VTK's XML formats. Arrays are appended raw, each after its length in bytes.
import { bytesOf } from '../comm/communicator.js';
import type { Topology } from '../mesh/topology.js';
import type { Field } from '../solver/reports.js';
import { escapeMarkup } from './text.js';

const VTK_TETRA = 10;
const TYPE_BYTES = { Float64: 8, Int32: 4, UInt8: 1 };

interface DataArray {
  name: string;
  type: keyof typeof TYPE_BYTES;
  width: number;
  /** Called when its turn comes, so that only one array is in memory at a time. */
  make(): ArrayBufferView;
}

export interface SeriesEntry {
  step: number;
  time: number;
  file: string;
}

function atPoints({ vertexOfPoint }: Topology, { width, values }: Field): Float64Array {
  const out = new Float64Array(width * vertexOfPoint.length);
  for (let point = 0; point < vertexOfPoint.length; point++) {
    for (let k = 0; k < width; k++) out[width * point + k] = values[width * vertexOfPoint[point] + k];
  }
  return out;
}

function meanOfFaces({ cellOfSide }: Topology, { width, values }: Field): Float64Array {
  const out = new Float64Array((width * cellOfSide.length) / 4);
  for (let side = 0; side < cellOfSide.length; side++) {
    for (let k = 0; k < width; k++) out[width * (side >> 2) + k] += values[width * cellOfSide[side] + k] / 4;
  }
  return out;
}

export function* vtuParts(
  topology: Topology,
  fields: Field[],
  rankOfTetrahedron: Int32Array,
): Generator<string | Uint8Array> {
  const { points, tetrahedra } = topology;
  const [pointCount, count] = [points.length / 3, tetrahedra.length / 4];
  const arraysAt = (location: Field['location'], convert: typeof atPoints): DataArray[] =>
    fields
      .filter((field) => field.location === location)
      .map((field) => ({ ...field, type: 'Float64', make: () => convert(topology, field) }));
  const sections: [string, number, DataArray[]][] = [
    ['Points', pointCount, [{ name: 'Points', type: 'Float64', width: 3, make: () => points }]],
    [
      'Cells',
      count,
      [
        { name: 'connectivity', type: 'Int32', width: 4, make: () => tetrahedra },
        { name: 'offsets', type: 'Int32', width: 1, make: () => new Int32Array(count).map((_, t) => 4 * t + 4) },
        { name: 'types', type: 'UInt8', width: 1, make: () => new Uint8Array(count).fill(VTK_TETRA) },
      ],
    ],
    ['PointData', pointCount, arraysAt('vertex', atPoints)],
    [
      'CellData',
      count,
      [...arraysAt('cell', meanOfFaces), { name: 'rank', type: 'Int32', width: 1, make: () => rankOfTetrahedron }],
    ],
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
  for (const array of sections.flatMap(([, , arrays]) => arrays)) {
    const bytes = bytesOf(array.make());
    yield bytesOf(BigUint64Array.of(BigInt(bytes.length)));
    yield bytes;
  }
  yield '\n</AppendedData>\n</VTKFile>\n';
}

export function pvdText(series: SeriesEntry[]): string {
  const entries = series.map(
    ({ time, file }) => `<DataSet timestep="${time}" part="0" file="${escapeMarkup(file)}"/>\n`,
  );
  return `<?xml version="1.0"?>\n<VTKFile type="Collection" version="1.0">\n<Collection>\n${entries.join('')}</Collection>\n</VTKFile>\n`;
}
