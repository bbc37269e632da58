// A run on one mesh. A case without `adapt` is one of these.
import { setImmediate } from 'node:timers/promises';
import type { Case } from '../case/load.js';
import { messageOf } from '../errors.js';
import { type RunSize, checkRanksSuffice, estimateMemory, fewestRanks, warningsOnMemory } from '../mesh/memory.js';
import type { Mesh } from '../mesh/mesh.js';
import type { Topology } from '../mesh/topology.js';
import type { Transport } from '../network/protocol.js';
import type { ResultFolder } from '../results/folder.js';
import { type RunRecord, type Summary, summarise } from '../results/summary.js';
import type { Stopwatch } from '../stopwatch.js';
import type { Result } from './epochs/epoch.js';
import { Recovery } from './epochs/recovery.js';
import type { Cluster } from './membership/cluster.js';
import type { Launcher } from './membership/launchers.js';
import { type RunOptions, defaultRanks } from './options.js';
import type { Domain } from './preparation/domain.js';
import { Layout } from './preparation/layout.js';
import { usableRanks } from './preparation/partition.js';
import { type Level, Recorder } from './recording/recorder.js';
import { summariseUnfinished } from './recording/unfinished.js';
import type { Emit } from './status/events.js';

export interface Setting {
  options: RunOptions;
  cluster: Cluster;
  /** Without one, something else starts the ranks. */
  launcher?: Launcher;
  stopwatch: Stopwatch;
  emit: Emit;
  signal: AbortSignal;
}

/** Between two long computations, ranks get to join and signals to be heard. */
export async function enter({ stopwatch, signal }: Setting, phase: string): Promise<void> {
  stopwatch.enter(phase);
  await setImmediate();
  signal.throwIfAborted();
}

export function sizeOf({ problem, data }: Case, { tetrahedra }: Pick<Mesh, 'tetrahedra'>): Omit<RunSize, 'ranks'> {
  return {
    tetrahedra: tetrahedra.length / 4,
    scalars: problem.scalars.length,
    mode: problem.time.mode,
    resolvesEddies: problem.resolvesEddies,
    adaptive: data.adapt !== undefined,
  };
}

export function countsOf({ points, tetrahedra, cellCount }: Topology): Summary['mesh'] {
  return { vertices: points.length / 3, tetrahedra: tetrahedra.length / 4, cells: cellCount };
}

export function chooseRanks({ options, launcher, emit }: Setting, size: Omit<RunSize, 'ranks'>): number {
  const slots = launcher?.slots ?? 1;
  const { tetrahedra } = size;
  const { minRanks = 1 } = options;
  const wanted =
    options.ranks ?? (options.hosts ? slots : Math.max(defaultRanks(tetrahedra, slots), fewestRanks(size), minRanks));
  const ranks = usableRanks(tetrahedra, wanted);
  checkRanksSuffice({ ...size, ranks });
  if (options.minRanks) checkRanksSuffice({ ...size, ranks: minRanks }, '--min-ranks');
  launcher?.checkCount(ranks);
  if (ranks < wanted)
    emit({ event: 'warning', message: `${tetrahedra} tetrahedra cannot occupy ${wanted} ranks; using ${ranks}.` });
  return ranks;
}

export function warningsOnSize({ launcher }: Setting, size: RunSize): string[] {
  return launcher && !launcher.remote ? warningsOnMemory(estimateMemory(size)) : [];
}

/** A lone rank talks to nobody, and counts as using what it was allowed to. */
function transportOf(used: Set<Transport>, { transport }: RunOptions): Transport | 'mixed' {
  if (used.size > 1) return 'mixed';
  return [...used][0] ?? (transport === 'websocket' ? 'websocket' : 'shared-memory');
}

export class MeshRun {
  readonly recorder: Recorder;
  private readonly layout: Layout;
  private readonly recovery: Recovery;

  /** A `level` with fields to start from goes on with the results of `before`. */
  constructor(
    folder: ResultFolder,
    private readonly definition: Case,
    private readonly domain: Domain,
    private readonly ranks: number,
    private readonly setting: Setting,
    level?: Level,
    before?: MeshRun,
  ) {
    const { options, cluster, launcher, stopwatch, emit, signal } = setting;
    const layout = (this.layout = new Layout(domain, definition.problem.scalars.length > 0, emit, before?.layout));
    const resume = before !== undefined || (options.resume ?? false);
    const recorder = (this.recorder = new Recorder(folder, definition, domain, layout, emit, resume, level));
    const job = { definition, layout, cluster, recorder, stopwatch, emit, signal };
    this.recovery = new Recovery(job, launcher || before ? 0 : options.ranks!, before?.recovery.recoveries);
  }

  /** `review` is for checks on the mesh that the ranks need not wait for. */
  async solve(review?: () => void): Promise<Result> {
    await this.layout.cutFor(this.ranks, async () => {
      review?.();
      // Several ranks may leave no core free for this later.
      if (this.ranks > 1) await this.recorder.studyMesh();
    });
    const result = await this.recovery.solve();
    for (const message of result.outcome.warnings) this.setting.emit({ event: 'warning', message });
    return result;
  }

  summarise({ transports, outcome, costs }: Result): Summary {
    return {
      ...summarise({ ...this.record(), outcome, costs }),
      transport: transportOf(transports, this.setting.options),
    };
  }

  async finish(summary: Summary): Promise<Summary> {
    const { recorder, setting } = this;
    await recorder.finish(summary);
    const { status, steps, time: simTime, wallSeconds, message } = summary;
    setting.emit({ event: 'run.finished', status, steps, simTime, wallSeconds, out: recorder.folder.path, message });
    return summary;
  }

  /** Leaves a summary of a run that this error has ended, if it had written anything. Only an interruption returns. */
  async abandon(error: unknown): Promise<Summary> {
    const { recorder, setting } = this;
    const { cluster, signal } = setting;
    if (!recorder.begun) throw error;
    cluster.release();
    const ending = { ...this.record(), ranks: this.layout.partition.ranks, position: recorder.position };
    if (signal.aborted && error === signal.reason) {
      const message = `The run was stopped while a rank was missing. --resume continues it from step ${recorder.position.step}.`;
      return this.finish(summariseUnfinished(ending, 'interrupted', message));
    }
    // On a full disk this fails too, and the first error is the one to tell.
    await this.finish(summariseUnfinished(ending, 'failed', messageOf(error))).catch(() => {});
    throw error;
  }

  private record(): Omit<RunRecord, 'outcome' | 'costs'> {
    const { definition, domain, layout, recovery } = this;
    const { stopwatch } = this.setting;
    stopwatch.enter('finishing');
    const { partitioner } = layout.partition;
    const { recoveries } = recovery;
    return { definition, topology: domain.topology, partitioner, recoveries, phases: { ...stopwatch.seconds } };
  }
}
