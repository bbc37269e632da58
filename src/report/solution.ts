import { closeSync, fstatSync, openSync, readFileSync, readSync } from 'node:fs';
import path from 'node:path';
import type { Topology } from '../mesh/topology.js';
import { PlaneView } from '../results/plane.js';
import { unescapeMarkup } from '../results/text.js';
import type { Field } from '../solver/reports.js';

/** A mesh with fields. Only those on the vertices are drawn. */
export interface Solution {
  topology: Pick<Topology, 'points' | 'tetrahedra' | 'vertexOfPoint' | 'plane'>;
  /** In place of tetrahedra, for the result on a 2D mesh. */
  triangles?: Int32Array;
  fields: Field[];
}

const HEADER_BYTES = 1 << 20;
const DATA_MARK = '<AppendedData encoding="raw">\n_';
const ARRAY_TAG = /<DataArray type="(\w+)" Name="([^"]*)" NumberOfComponents="(\d+)" format="appended" offset="(\d+)"/g;

function readBytes(handle: number, position: number, length: number): ArrayBuffer {
  if (position + length > fstatSync(handle).size) throw new Error('it is cut short');
  const bytes = new Uint8Array(length);
  for (let done = 0; done < length;)
    done += readSync(handle, bytes, done, Math.min(length - done, 1 << 30), position + done);
  return bytes.buffer;
}

function meshOf(points: Float64Array, corners: Int32Array, plane: boolean): Omit<Solution, 'fields'> {
  const vertexOfPoint = new Int32Array(points.length / 3).map((_, point) => point);
  return {
    topology: { points, tetrahedra: plane ? new Int32Array(0) : corners, vertexOfPoint },
    triangles: plane ? corners : undefined,
  };
}

/** The solution as a result file has it: on a 2D mesh, on triangles. */
export function asWritten(solution: Solution): Solution {
  if (!solution.topology.plane) return solution;
  const view = new PlaneView(solution.topology);
  const fields = solution.fields.filter(({ location }) => location === 'vertex');
  return {
    ...meshOf(view.points, view.triangles, true),
    fields: fields.map((field) => ({ ...field, values: view.atPoints(field) })),
  };
}

/** Reads back what `vtuParts` writes; this is no reader for VTK files at large. */
function readVtu(handle: number): Solution {
  const start = Buffer.from(readBytes(handle, 0, Math.min(HEADER_BYTES, fstatSync(handle).size)));
  const headerEnd = start.indexOf(DATA_MARK);
  if (headerEnd < 0) throw new Error('it is not as tetraflow wrote it');
  const header = start.toString('utf8', 0, headerEnd);
  const arraysIn = (section: string): { name: string; type: string; width: number; read(): ArrayBuffer }[] =>
    [...header.slice(header.indexOf(`<${section}`), header.indexOf(`</${section}>`)).matchAll(ARRAY_TAG)].map(
      ([, type, name, width, offset]) => ({
        name: unescapeMarkup(name),
        type,
        width: Number(width),
        read() {
          const at = headerEnd + DATA_MARK.length + Number(offset);
          return readBytes(handle, at + 8, Number(new BigUint64Array(readBytes(handle, at, 8))[0]));
        },
      }),
    );
  const [[coordinates], [connectivity]] = ['Points', 'Cells'].map(arraysIn);
  if (!coordinates || !connectivity) throw new Error('it holds no mesh');
  const points = new Float64Array(coordinates.read());
  const corners = new Int32Array(connectivity.read());
  const plane = corners.length === 3 * Number(/NumberOfCells="(\d+)"/.exec(header)?.[1]);
  return {
    ...meshOf(points, corners, plane),
    fields: arraysIn('PointData').map(({ name, type, width, read }) => ({
      name,
      location: 'vertex',
      width,
      values: type === 'Float32' ? new Float32Array(read()) : new Float64Array(read()),
    })),
  };
}

/** The last state that a .pvd file lists, and its time. */
export function readLastSolution(collection: string): Solution & { time: number } {
  const entries = [...readFileSync(collection, 'utf8').matchAll(/<DataSet timestep="([^"]*)"[^>]* file="([^"]*)"/g)];
  if (entries.length === 0) throw new Error('it lists no file');
  const [, time, file] = entries.at(-1)!;
  const handle = openSync(path.join(path.dirname(collection), unescapeMarkup(file)), 'r');
  try {
    return { ...readVtu(handle), time: Number(time) };
  } finally {
    closeSync(handle);
  }
}
