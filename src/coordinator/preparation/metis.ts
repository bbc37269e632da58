import { createRequire } from 'node:module';
import type * as Koffi from 'koffi';

/** A graph in compressed rows, with weights on its nodes and edges. */
export interface Graph {
  starts: Int32Array;
  neighbours: Int32Array;
  nodeWeights: Int32Array;
  edgeWeights: Int32Array;
}

export type GraphPartitioner = (graph: Graph, parts: number) => Int32Array | undefined;

const LIBRARIES = [
  'libmetis.so.5',
  'libmetis.so',
  'libmetis.dylib',
  '/opt/homebrew/lib/libmetis.dylib',
  '/usr/local/lib/libmetis.dylib',
  'metis.dll',
];
const OPTION_COUNT = 40;
const METIS_OK = 1;

function bind(library: ReturnType<typeof Koffi.load>): GraphPartitioner {
  // The defaults are all −1, so the number of bytes that they fill reveals the width of METIS's integers.
  const options = new Int32Array(2 * OPTION_COUNT);
  library.func('METIS_SetDefaultOptions', 'int', ['void *'])(options);
  const wide = options[OPTION_COUNT] !== 0;
  const indices = (values: ArrayLike<number>): Int32Array | BigInt64Array =>
    wide ? BigInt64Array.from(Array.from(values, BigInt)) : Int32Array.from(values);
  const [recursive, kway] = ['Recursive', 'Kway'].map((method) =>
    library.func(`METIS_PartGraph${method}`, 'int', Array(13).fill('void *')),
  );
  return ({ starts, neighbours, nodeWeights, edgeWeights }, parts) => {
    const result = indices(new Int32Array(nodeWeights.length));
    const graph = [
      indices([nodeWeights.length]),
      indices([1]),
      indices(starts),
      indices(neighbours),
      indices(nodeWeights),
      null,
      indices(edgeWeights),
    ];
    // Recursive bisection balances a few parts more closely.
    const status = (parts <= 8 ? recursive : kway)(
      ...graph,
      indices([parts]),
      null,
      null,
      options,
      indices([0]),
      result,
    );
    return status === METIS_OK ? Int32Array.from(result as Iterable<number | bigint>, Number) : undefined;
  };
}

/** The system's METIS 5, if it has one. TETRAFLOW_METIS names another library file, or `none`. */
export function loadMetis(): GraphPartitioner | undefined {
  const chosen = process.env.TETRAFLOW_METIS;
  for (const file of chosen === 'none' ? [] : chosen ? [chosen] : LIBRARIES) {
    try {
      return bind((createRequire(import.meta.url)('koffi') as typeof Koffi).load(file));
    } catch {
      // Not under this name.
    }
  }
  return undefined;
}
