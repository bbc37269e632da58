// A run from its case to its summary, given a cluster to run on.
import path from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { type Case, type CaseInput, loadCase } from '../case/load.js';
import { messageOf } from '../errors.js';
import { type RunSize, checkRanksSuffice, estimateMemory, fewestRanks, warningsOnMemory } from '../mesh/memory.js';
import { warningsOnMesh } from '../mesh/warnings.js';
import type { Transport } from '../network/protocol.js';
import { claimFolder } from '../results/claim.js';
import { ResultFolder } from '../results/folder.js';
import { type Summary, summarise } from '../results/summary.js';
import type { Stopwatch } from '../stopwatch.js';
import { VERSION } from '../version.js';
import type { Cluster } from './membership/cluster.js';
import { type Domain, buildDomain, loadMesh } from './preparation/domain.js';
import type { Emit } from './status/events.js';
import type { Launcher } from './membership/launchers.js';
import { type RunOptions, defaultRanks } from './options.js';
import { Layout } from './preparation/layout.js';
import { usableRanks } from './preparation/partition.js';
import { Recorder } from './recording/recorder.js';
import { Recovery } from './epochs/recovery.js';
import { summariseUnfinished } from './recording/unfinished.js';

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
async function enter({ stopwatch, signal }: Setting, phase: string): Promise<void> {
  stopwatch.enter(phase);
  await setImmediate();
  signal.throwIfAborted();
}

function chooseRanks({ options, launcher, emit }: Setting, size: Omit<RunSize, 'ranks'>): number {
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

/** The mesh as it was read is in memory only until this returns. */
async function prepareDomain(definition: Case, setting: Setting): Promise<{ domain: Domain; ranks: number }> {
  const { cluster, launcher, emit } = setting;
  const mesh = await loadMesh(definition);
  const tetrahedra = mesh.tetrahedra.length / 4;
  const size = { tetrahedra, scalars: definition.problem.scalars.length, mode: definition.problem.time.mode };
  const ranks = chooseRanks(setting, size);
  cluster.setSize(ranks);
  await enter(setting, 'topology');
  const domain = buildDomain(definition, mesh);
  const { topology } = domain;
  topology.notes.push(...warningsOnMesh(topology));
  if (launcher && !launcher.remote) topology.notes.push(...warningsOnMemory(estimateMemory({ ...size, ranks })));
  for (const message of topology.notes) emit({ event: 'warning', message });
  emit({ event: 'mesh.read', vertices: topology.points.length / 3, tetrahedra, cells: topology.cellCount });
  return { domain, ranks };
}

function announce({ problem }: Case, folder: ResultFolder, { emit, cluster }: Setting): void {
  const { source, time, scheme } = problem;
  const end = 'end' in time ? time.end : undefined;
  emit({ event: 'run.started', case: source, version: VERSION, mode: time.mode, scheme, end, out: folder.path });
  emit({ event: 'coordinator.listening', url: cluster.url });
}

/** A lone rank talks to nobody, and counts as using what it was allowed to. */
function transportOf(used: Set<Transport>, { transport }: RunOptions): Transport | 'mixed' {
  if (used.size > 1) return 'mixed';
  return [...used][0] ?? (transport === 'websocket' ? 'websocket' : 'shared-memory');
}

export async function solveCase(input: CaseInput, setting: Setting): Promise<Summary> {
  const { options, stopwatch } = setting;
  stopwatch.enter('reading');
  const definition = await loadCase(input, options.set);
  const folder = new ResultFolder(options.out ?? path.join('results', definition.name));
  const release = await claimFolder(folder.path);
  try {
    folder.refuseIfUsed(options.overwrite || options.resume);
    return await solveInto(folder, definition, setting);
  } finally {
    release();
  }
}

async function solveInto(folder: ResultFolder, definition: Case, setting: Setting): Promise<Summary> {
  const { options, cluster, launcher, stopwatch, emit, signal } = setting;
  cluster.saves = definition.data.checkpoint !== false;
  announce(definition, folder, setting);
  const { domain, ranks } = await prepareDomain(definition, setting);

  await enter(setting, 'partitioning');
  const layout = new Layout(domain, definition.problem.scalars.length > 0, emit);
  layout.cutFor(ranks);
  const recorder = new Recorder(folder, definition, domain, layout, emit, options.resume ?? false);
  const job = { definition, layout, cluster, recorder, stopwatch, emit, signal };
  const recovery = new Recovery(job, launcher ? 0 : options.ranks!);

  const record = (): Omit<Parameters<typeof summarise>[0], 'outcome' | 'costs'> => {
    stopwatch.enter('finishing');
    const { recoveries } = recovery;
    const { partitioner } = layout.partition;
    return { definition, topology: domain.topology, partitioner, recoveries, phases: { ...stopwatch.seconds } };
  };
  const finish = async (summary: Summary): Promise<Summary> => {
    await recorder.finish(summary);
    const { status, steps, time: simTime, wallSeconds, message } = summary;
    emit({ event: 'run.finished', status, steps, simTime, wallSeconds, out: folder.path, message });
    return summary;
  };

  try {
    const { transports, ...result } = await recovery.solve();
    for (const message of result.outcome.warnings) emit({ event: 'warning', message });
    const summary = { ...summarise({ ...record(), ...result }), transport: transportOf(transports, options) };
    return await finish(summary);
  } catch (error) {
    if (!recorder.begun) throw error;
    cluster.release();
    const ending = { ...record(), ranks: layout.partition.ranks, position: recorder.position };
    if (signal.aborted && error === signal.reason) {
      const message = `The run was stopped while a rank was missing. --resume continues it from step ${recorder.position.step}.`;
      return finish(summariseUnfinished(ending, 'interrupted', message));
    }
    // On a full disk this fails too, and the first error is the one to tell.
    await finish(summariseUnfinished(ending, 'failed', messageOf(error))).catch(() => {});
    throw error;
  }
}
