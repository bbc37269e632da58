// METIS runs in a process of its own, because it takes over SIGTERM and does not give it back as it was.
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { deserialize, serialize } from 'node:v8';
import { ClusterError, InputError, printable } from '../../errors.js';

/** A graph in compressed rows, with weights on its nodes and edges. */
export interface Graph {
  starts: Int32Array;
  neighbours: Int32Array;
  nodeWeights: Int32Array;
  edgeWeights: Int32Array;
}

export interface MetisRequest {
  /** The first that loads is used. */
  libraries: string[];
  graph: Graph;
  parts: number;
}

export interface MetisAnswer {
  /** Each node's part. */
  parts?: Int32Array;
  /** Why no library was loaded. */
  missing?: string;
}

const PROGRAM = fileURLToPath(new URL('metis-process.js', import.meta.url));
const LIBRARIES = [
  'libmetis.so.5',
  'libmetis.so.0',
  'libmetis.so',
  'libmetis.dylib',
  '/opt/homebrew/lib/libmetis.dylib',
  '/usr/local/lib/libmetis.dylib',
  'metis.dll',
];
/** A signal that was meant for the whole run may hit this process too, and must not change the partition. */
const ATTEMPTS = 2;

function ask(request: MetisRequest): MetisAnswer {
  const input = serialize(request);
  let cause = '';
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    const { status, signal, error, output } = spawnSync(process.execPath, [PROGRAM], {
      input,
      // Node would take longer to read these than METIS takes for a small mesh.
      env: { ...process.env, NODE_EXTRA_CA_CERTS: undefined },
      stdio: ['pipe', 'ignore', 'ignore', 'pipe'],
      maxBuffer: Infinity,
    });
    const answer = status === 0 ? (deserialize(output[3]!) as MetisAnswer) : undefined;
    if (answer?.parts || answer?.missing !== undefined) return answer;
    if (answer) cause = 'it reported an error, as it does when memory runs out';
    else
      cause =
        signal || status ? `it ended with ${signal ?? `code ${status}`}` : `it could not start: ${error?.message}`;
  }
  throw new ClusterError(`METIS failed: ${cause}. Set TETRAFLOW_METIS=none to cut the mesh without it.`);
}

/** Calls the system's METIS 5, if it has one. TETRAFLOW_METIS names another library file, or `none`. */
export function runMetis(graph: Graph, parts: number): MetisAnswer {
  const chosen = process.env.TETRAFLOW_METIS;
  if (chosen === 'none') return {};
  const answer = ask({ libraries: chosen ? [chosen] : LIBRARIES, graph, parts });
  if (!chosen || answer.parts) return answer;
  throw new InputError(
    printable(
      `TETRAFLOW_METIS=${chosen}: expected a METIS 5 library, such as libmetis.so, or "none". ${answer.missing}`,
    ),
  );
}
