// METIS runs in a process of its own, because it takes over SIGTERM and does not give it back as it was.
import { type ChildProcess, spawn } from 'node:child_process';
import type { Readable } from 'node:stream';
import { fileURLToPath } from 'node:url';
import { deserialize, serialize } from 'node:v8';
import { ClusterError, InputError, printable } from '../../errors.js';
import { childEnvironment } from '../child-environment.js';

/** A graph in compressed rows, with weights on its nodes and edges. */
export interface Graph {
  starts: Int32Array;
  neighbours: Int32Array;
  nodeWeights: Int32Array;
  edgeWeights: Int32Array;
}

export interface MetisRequest {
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

/** Answers one request. */
class MetisProcess {
  private readonly child: ChildProcess;
  /** Resolves with the answer, or with why there is none. */
  private readonly ended: Promise<MetisAnswer | string>;

  constructor() {
    const chosen = process.env.TETRAFLOW_METIS;
    const child = (this.child = spawn(process.execPath, [PROGRAM, ...(chosen ? [chosen] : LIBRARIES)], {
      env: childEnvironment(),
      stdio: ['pipe', 'ignore', 'ignore', 'pipe'],
    }));
    const chunks: Buffer[] = [];
    child.stdin?.on('error', () => {});
    (child.stdio?.[3] as Readable | undefined)?.on('data', (chunk: Buffer) => chunks.push(chunk)).on('error', () => {});
    this.ended = new Promise((resolve) => {
      child.on('error', (error) => resolve(`it could not start: ${error.message}`));
      child.on('close', (code, signal) =>
        resolve(
          code === 0
            ? (deserialize(Buffer.concat(chunks)) as MetisAnswer)
            : `it ended with ${signal ?? `code ${code}`}`,
        ),
      );
    });
  }

  ask(request: MetisRequest, onSent?: () => void): Promise<MetisAnswer | string> {
    this.child.stdin?.end(serialize(request), onSent);
    return this.ended;
  }

  kill(): void {
    this.child.kill('SIGKILL');
  }
}

let standby: MetisProcess | undefined;

/** Starts the process for the next call, which then need not wait for it. `dismissMetis` must follow. */
export function warmUpMetis(): void {
  if (process.env.TETRAFLOW_METIS !== 'none') standby ??= new MetisProcess();
}

export function dismissMetis(): void {
  standby?.kill();
  standby = undefined;
}

async function ask(request: MetisRequest, onSent?: () => void): Promise<MetisAnswer> {
  let cause = '';
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    const metis = standby ?? new MetisProcess();
    standby = undefined;
    const answer = await metis.ask(request, onSent);
    if (typeof answer === 'string') cause = answer;
    else if (answer.parts || answer.missing !== undefined) return answer;
    else cause = 'it reported an error, as it does when memory runs out';
  }
  throw new ClusterError(`METIS failed: ${cause}. Set TETRAFLOW_METIS=none to cut the mesh without it.`);
}

/**
 * Calls the system's METIS 5, if it has one. TETRAFLOW_METIS names another library file, or `none`. After `onSent`,
 * METIS goes on however busy this process is.
 */
export async function runMetis(graph: Graph, parts: number, onSent?: () => void): Promise<MetisAnswer> {
  const chosen = process.env.TETRAFLOW_METIS;
  if (chosen === 'none') return {};
  const answer = await ask({ graph, parts }, onSent);
  if (!chosen || answer.parts) return answer;
  throw new InputError(
    printable(
      `TETRAFLOW_METIS=${chosen}: expected a METIS 5 library, such as libmetis.so, or "none". ${answer.missing}`,
    ),
  );
}
