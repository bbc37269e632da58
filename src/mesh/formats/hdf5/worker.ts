// Reads the parts of an HDF5 file that can hold a mesh, with the HDF5 library. It runs in a thread of its own.
import { parentPort, workerData } from 'node:worker_threads';
import h5wasm, { type Dataset, type Group, type Metadata } from 'h5wasm/node';
import { messageOf } from '../../../errors.js';
import { mostUnpacked } from '../bytes.js';
import { type Node, type Numbers, textOf } from './tree.js';

export interface Request {
  file: string;
  size: number;
  /** Counts up while the work goes on. */
  progress: Int32Array;
}

export type Reply = { root: Node } | { damage: string };

const DEEPEST = 10;
/** No object takes fewer bytes of the file. */
const SMALLEST_OBJECT = 16;
const VALUES_A_SLICE = 1 << 21;
const [INTEGER, FLOAT, STRING, ARRAY] = [0, 1, 3, 10];
/** Settings, solutions and names of single elements, in Fluent and MED files. */
const UNWANTED_PATH =
  /^\/(settings|results|CHA|PROFILS|GAUSS)$|^\/meshes\/[^/]+\/(edges|cells\/(partition|ctype))$|^\/ENS_MAA\/.*\/(NOE|MAI\/\w+)\/(NUM|NOM|GLB)$/;
/** The same in CGNS files. */
const UNWANTED_LABEL =
  /^(FlowSolution|DiscreteData|UserDefinedData|BCDataSet|ParticleZone|ConvergenceHistory|\w+IterativeData)_t/;
const ATTRIBUTES = ['label', 'minId', 'maxId', 'dimension', 'DIM', 'ESP', 'TYP', 'REP', 'NUM', 'NBR', 'UNI'];

const { file, size, progress } = workerData as Request;
const library = await h5wasm.ready;
const buffers: ArrayBuffer[] = [];
const left = { objects: size / SMALLEST_OBJECT, bytes: mostUnpacked(size) };

function spend(objects: number, bytes: number): void {
  Atomics.add(progress, 0, 1);
  left.objects -= objects;
  left.bytes -= bytes;
  if (!(left.objects >= 0 && left.bytes >= 0)) throw new Error('it claims far more data than its size allows');
}

function countOf({ shape }: Metadata): number {
  return shape ? shape.reduce((product, length) => product * length, 1) : 0;
}

function readNumbers(dataset: Dataset, count: number): Numbers {
  const { metadata } = dataset;
  const shape = metadata.shape!;
  if (shape.length === 0) return Float64Array.of(Number(dataset.value));
  const values = new (metadata.type === FLOAT ? Float64Array : metadata.size === 1 ? Int8Array : Int32Array)(count);
  const width = count / shape[0];
  const rows = Math.ceil(VALUES_A_SLICE / width);
  for (let row = 0; row < shape[0]; row += rows) {
    const slice = dataset.slice([[row, Math.min(row + rows, shape[0])]]) as Int32Array | BigInt64Array;
    if (metadata.type === FLOAT || metadata.size < 8) values.set(slice as Int32Array, row * width);
    else {
      const halves = new Int32Array(slice.buffer);
      // Whatever does not fit 32 bits is beyond every limit, and stays so.
      for (let k = 0, at = row * width; k < halves.length; k += 2)
        values[at++] = halves[k + 1] === halves[k] >> 31 ? halves[k] : 2 ** 31 - 1;
    }
    spend(0, 0);
  }
  return values;
}

function readValues(dataset: Dataset): Numbers {
  const { metadata } = dataset;
  const count = countOf(metadata);
  spend(0, count * metadata.size);
  if (count === 0) return new Int8Array(0);
  if (metadata.type === INTEGER || metadata.type === FLOAT) return readNumbers(dataset, count);
  if (metadata.type === ARRAY) return Int8Array.from([dataset.value].flat(3) as number[]);
  return Int8Array.from(Buffer.from(metadata.type === STRING ? [dataset.value].flat().join('\n') : ''));
}

function readAttributes(entity: Group | Dataset): Node['attributes'] {
  const attributes: Node['attributes'] = new Map();
  for (const name of library.get_attribute_names(entity.file_id, entity.path)) {
    if (!ATTRIBUTES.includes(name)) continue;
    const metadata = library.get_attribute_metadata(entity.file_id, entity.path, name);
    spend(0, countOf(metadata) * metadata.size);
    const [value] = [entity.get_attribute(name, true)].flat();
    if (typeof value === 'string' || typeof value === 'number') attributes.set(name, value);
  }
  return attributes;
}

function readNode(entity: ReturnType<Group['get']>, name: string, depth: number): Node {
  spend(1, 0);
  const node: Node = { name, attributes: new Map(), children: new Map(), values: new Int8Array(0) };
  if (!(entity instanceof h5wasm.Group || entity instanceof h5wasm.Dataset)) return node;
  if (depth > DEEPEST || UNWANTED_PATH.test(entity.path)) return node;
  node.attributes = readAttributes(entity);
  if (UNWANTED_LABEL.test(String(node.attributes.get('label')))) return node;
  if (entity instanceof h5wasm.Dataset) {
    node.values = readValues(entity);
    if (node.values.length > VALUES_A_SLICE / 64) buffers.push(node.values.buffer as ArrayBuffer);
    return node;
  }
  const keys = entity.keys();
  const child = (key: string): Node => readNode(entity.get(key), key, depth + 1);
  // A CGNS node may stand for one in another file, or elsewhere in this one.
  if (keys.includes(' file')) return { ...node, link: textOf(child(' file')) };
  if (keys.includes(' link')) return { ...child(' link'), name };
  for (const key of keys) node.children.set(key, child(key));
  return node;
}

function read(): Reply {
  try {
    library.activate_throwing_error_handler();
    spend(0, 0);
    return { root: readNode(new h5wasm.File(file, 'r'), '', 0) };
  } catch (error) {
    // The library's account starts from the call and ends at the cause.
    const causes = [...messageOf(error).matchAll(/#\d+: .* in \w+\(\): (.*)/g)];
    return { damage: causes.at(-1)?.[1] ?? messageOf(error).split('\n')[0] };
  }
}

parentPort!.postMessage(read(), buffers);
