import { randomUUID } from 'node:crypto';
import { availableParallelism } from 'node:os';
import path from 'node:path';
import { type CaseInput, loadCase } from '../case/load.js';
import { InputError } from '../errors.js';
import { ResultFolder } from '../results/folder.js';
import { type Summary, summarise } from '../results/summary.js';
import { Stopwatch } from '../solver/stopwatch.js';
import { VERSION } from '../version.js';
import { Cluster } from './cluster.js';
import { Decomposition } from './decomposition.js';
import { buildDomain, loadMesh } from './domain.js';
import type { Emit, RunEvent } from './events.js';
import { partition, usableRanks } from './partition.js';
import { Recorder } from './recorder.js';
import { supervise } from './supervise.js';

export interface RunOptions {
  /** By default, as many as suit the cores and the mesh. */
  ranks?: number;
  /** The result folder; by default results/<case name>. */
  out?: string;
  /** Changes to the case, each as `a.b=VALUE` with VALUE in YAML. */
  set?: string[];
  /** Replace the results that the folder holds. */
  overwrite?: boolean;
  /** Ends the run after the present step, with its results written and the status `interrupted`. */
  signal?: AbortSignal;
  onEvent?(event: RunEvent): void;
}

/** Below this many tetrahedra a rank, messages cost more than another core gains. */
const TETRAHEDRA_PER_RANK = 15_000;
const METIS_HINT =
  'METIS was not found, so the mesh is cut by simple bisection. To get it: apt install libmetis5, or brew install metis.';

/** Solves a case and writes its results. Rejects with an InputError or a ClusterError if it cannot. */
export async function run(input: CaseInput, options: RunOptions = {}): Promise<Summary> {
  const stopwatch = new Stopwatch('reading');
  const runId = randomUUID();
  const emit: Emit = (event) => options.onEvent?.({ ...event, runId });
  options.signal?.throwIfAborted();
  if (options.ranks !== undefined && !(Number.isInteger(options.ranks) && options.ranks > 0)) {
    throw new InputError(`ranks must be a whole number above zero, not ${options.ranks}.`);
  }
  const definition = await loadCase(input, options.set);
  const { problem } = definition;
  const folder = new ResultFolder(options.out ?? path.join('results', definition.name));
  folder.refuseIfUsed(options.overwrite);
  const end = 'end' in problem.time ? problem.time.end : undefined;
  emit({
    event: 'run.started',
    case: problem.source,
    version: VERSION,
    mode: problem.time.mode,
    scheme: problem.scheme,
    end,
    out: folder.path,
  });

  const cluster = new Cluster();
  try {
    const mesh = await loadMesh(definition);
    const tetrahedra = mesh.tetrahedra.length / 4;
    const wanted = options.ranks ?? Math.min(availableParallelism(), Math.ceil(tetrahedra / TETRAHEDRA_PER_RANK));
    const ranks = usableRanks(tetrahedra, wanted);
    if (ranks < wanted)
      emit({ event: 'warning', message: `${tetrahedra} tetrahedra cannot occupy ${wanted} ranks; using ${ranks}.` });
    // The ranks start up while the mesh is being prepared.
    await cluster.launch(ranks);
    stopwatch.enter('topology');
    const domain = buildDomain(definition, mesh);
    const { topology } = domain;
    for (const message of topology.notes) emit({ event: 'warning', message });
    emit({ event: 'mesh.read', vertices: topology.points.length / 3, tetrahedra, cells: topology.cellCount });

    stopwatch.enter('partitioning');
    const parts = partition(topology, ranks);
    if (parts.metisMissing) emit({ event: 'warning', message: METIS_HINT });
    emit({ event: 'mesh.partitioned', ranks, partitioner: parts.partitioner });
    const decomposition = new Decomposition(domain, parts, problem.scalars.length > 0);
    const recorder = new Recorder(folder, definition, domain, parts, emit);

    stopwatch.enter('solving');
    const { outcome, costs } = await supervise({
      cluster,
      ranks,
      problem,
      decomposition,
      recorder,
      emit,
      signal: options.signal,
    });
    for (const message of outcome.warnings) emit({ event: 'warning', message });
    stopwatch.enter('finishing');
    const summary = summarise({
      definition,
      topology,
      outcome,
      costs,
      partitioner: parts.partitioner,
      recoveries: 0,
      phases: stopwatch.seconds,
    });
    recorder.finish(summary);
    const { status, steps, time: simTime, wallSeconds, message } = summary;
    emit({ event: 'run.finished', status, steps, simTime, wallSeconds, out: folder.path, message });
    return summary;
  } finally {
    await cluster.close();
  }
}
