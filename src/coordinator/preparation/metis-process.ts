// The entry point of the process that calls METIS. Its arguments are libraries, of which the first that loads is used.
// It reads a request from standard input, and answers on descriptor 3, since METIS prints to standard output.
import { readFileSync, writeFileSync } from 'node:fs';
import { deserialize, serialize } from 'node:v8';
import type { LibraryHandle } from 'koffi';
import { messageOf } from '../../errors.js';
import { dieWithParent, koffi } from '../../libc.js';
import type { Graph, MetisAnswer, MetisRequest } from './metis.js';

type GraphPartitioner = (graph: Graph, parts: number) => Int32Array | undefined;

const OPTION_COUNT = 40;
const METIS_OK = 1;
/** Places of options. METIS 5.2 has its number of cuts where 5.1 has its seed, and has moved MINCONN. */
const SEED_OR_CUTS = 8;
const MINCONN = { before52: 10, since52: 11 };
const PAIR: Graph = {
  starts: Int32Array.of(0, 1, 2),
  neighbours: Int32Array.of(1, 0),
  nodeWeights: Int32Array.of(1, 1),
  edgeWeights: Int32Array.of(1, 1),
};

function bind(library: LibraryHandle): GraphPartitioner {
  // The defaults are all −1, so the number of bytes that they fill reveals the width of METIS's integers.
  const options = new Int32Array(2 * OPTION_COUNT);
  library.func('METIS_SetDefaultOptions', 'int', ['void *'])(options);
  const wide = options[OPTION_COUNT] !== 0;
  const indices = (values: ArrayLike<number>): Int32Array | BigInt64Array =>
    wide ? BigInt64Array.from(Array.from(values, BigInt)) : new Int32Array(values);
  const [recursive, kway] = ['Recursive', 'Kway'].map((method) =>
    library.func(`METIS_PartGraph${method}`, 'int', Array(13).fill('void *')),
  );
  const cut = (
    method: typeof kway,
    { starts, neighbours, nodeWeights, edgeWeights }: Graph,
    parts: number,
    chosen: Record<number, number> = {},
  ): Int32Array | undefined => {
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
    const settings = indices(Array.from({ length: OPTION_COUNT }, (_, place) => chosen[place] ?? -1));
    const status = method(...graph, indices([parts]), null, null, settings, indices([0]), result);
    return status === METIS_OK ? Int32Array.from(result as Iterable<number | bigint>, Number) : undefined;
  };
  return (graph, parts) => {
    // Recursive bisection balances a few parts more closely.
    if (parts <= 8) return cut(recursive, graph, parts);
    // Zero is a seed, but no number of cuts. MINCONN lowers the most neighbours that any part has.
    const place = cut(recursive, PAIR, 2, { [SEED_OR_CUTS]: 0 }) ? MINCONN.before52 : MINCONN.since52;
    return cut(kway, graph, parts, { [place]: 1 }) ?? cut(kway, graph, parts);
  };
}

function answer(libraries: string[]): MetisAnswer {
  let missing = '';
  for (const file of libraries) {
    let metis: GraphPartitioner;
    try {
      metis = bind(koffi().load(file));
    } catch (error) {
      missing = messageOf(error);
      continue;
    }
    dieWithParent();
    const { graph, parts } = deserialize(readFileSync(0)) as MetisRequest;
    return { parts: metis(graph, parts) };
  }
  return { missing };
}

writeFileSync(3, serialize(answer(process.argv.slice(2))));
