import type { Problem } from '../case/problem.js';
import type { RankCost } from '../comm/protocol.js';
import { ClusterError, InputError } from '../errors.js';
import type { Field, Outcome } from '../solver/reports.js';
import type { Cluster } from './cluster.js';
import type { Decomposition } from './decomposition.js';
import type { Emit } from './events.js';
import type { Recorder } from './recorder.js';

export interface Job {
  cluster: Cluster;
  ranks: number;
  problem: Problem;
  decomposition: Decomposition;
  recorder: Recorder;
  emit: Emit;
  signal?: AbortSignal;
}

async function awaitRanks({ cluster, ranks, emit }: Job): Promise<string[]> {
  const urls: string[] = [];
  for (let left = ranks; left > 0; left--) {
    const [rank, hello] = await cluster.next();
    if (hello.type !== 'hello') throw new ClusterError(`Rank ${rank} spoke before it had work.`);
    urls[rank] = hello.url;
    emit({ event: 'rank.joined', rank, pid: hello.pid, host: hello.host });
  }
  return urls;
}

/** Hands each rank its subdomain, and records what comes back until all have finished. */
export async function supervise(job: Job): Promise<{ outcome: Outcome; costs: RankCost[] }> {
  const { cluster, ranks, problem, decomposition, recorder, signal } = job;
  const peers = await awaitRanks(job);
  for (let rank = 0; rank < ranks; rank++)
    await cluster.tell(rank, { type: 'start', peers, problem, subdomain: decomposition.subdomain(rank) });
  const stop = (): void => void cluster.tell(0, { type: 'stop' });
  if (signal?.aborted) stop();
  signal?.addEventListener('abort', stop);
  try {
    const outputs: Field[][][] = peers.map(() => []);
    const costs: RankCost[] = [];
    for (;;) {
      const [rank, message] = await cluster.next();
      if (message.type === 'step') {
        recorder.step(message.report);
      } else if (message.type === 'output') {
        outputs[rank].push(message.fields);
        if (outputs.some((queue) => queue.length === 0)) continue;
        const shares = outputs.map((queue) => queue.shift()!);
        recorder.output(
          message,
          shares[0].map((_, n) => decomposition.gather(shares.map((fields) => fields[n]))),
        );
      } else if (message.type === 'finished') {
        costs.push(message.cost);
        if (costs.length === ranks) return { outcome: message.outcome, costs: costs.sort((a, b) => a.rank - b.rank) };
      } else if (message.type === 'failed') {
        throw message.exitCode === 2
          ? new InputError(message.message)
          : new ClusterError(`Rank ${rank} failed: ${message.message}`);
      }
    }
  } finally {
    signal?.removeEventListener('abort', stop);
  }
}
