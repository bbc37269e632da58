import { setImmediate } from 'node:timers/promises';
import type { Case } from '../../case/load.js';
import { noteGarbage } from '../../garbage.js';
import type { Assignment, CheckpointPolicy, Pause, RankCost, Transport } from '../../network/protocol.js';
import { LazyArray } from '../../network/wire.js';
import type { StoredState } from '../../results/checkpoint.js';
import type { CheckpointDraft } from '../../results/checkpoint-store.js';
import type { Field, Outcome } from '../../solver/reports.js';
import type { Stopwatch } from '../../stopwatch.js';
import type { Cluster } from '../membership/cluster.js';
import type { LocalIds } from '../preparation/decomposition.js';
import type { Layout } from '../preparation/layout.js';
import { type Emit, timingEvent } from '../status/events.js';
import type { Recorder } from '../recording/recorder.js';
import type { EpochRanks } from '../membership/epoch-ranks.js';
import { Fetcher } from './fetching.js';
import { isUnknown } from './starting-point.js';

const DEFAULT_CHECKPOINT_MINUTES = 5;

export interface Job {
  definition: Case;
  layout: Layout;
  cluster: Cluster;
  recorder: Recorder;
  stopwatch: Stopwatch;
  emit: Emit;
  signal: AbortSignal;
}

export interface Result {
  outcome: Outcome;
  costs: RankCost[];
  /** The ways by which ranks have talked to each other. */
  transports: Set<Transport>;
  /** Of an adaptive run: the unknowns as the solver holds them, and the fields of the output. */
  fields?: { unknowns: Field[]; output: Field[] };
}

/** An adaptive run needs the final state even if it saves none. */
function checkpointPolicy({ data: { checkpoint, adapt } }: Case): CheckpointPolicy | undefined {
  if (checkpoint === false) return adapt && {};
  const { steps, minutes = steps ? undefined : DEFAULT_CHECKPOINT_MINUTES } = checkpoint;
  return { steps, seconds: minutes && 60 * minutes };
}

/** A rank's share, ghosts included. It is read from the file as it is sent. */
function shareOf(state: StoredState, ids: LocalIds): Assignment<LazyArray>['state'] {
  const fields = state.fields.map((field) => {
    const { name, location, width, precision } = field.outline;
    const pieces = (): Iterable<Uint8Array> => field.select(ids[location]);
    return {
      name,
      location,
      width,
      values: new LazyArray(precision === 4 ? 'f32' : 'f64', width * ids[location].length, pieces),
    };
  });
  return { ...state, fields };
}

/** The coordinator's part in one attempt at the run. Its methods reject with a Disruption if a rank is lost. */
export class Epoch {
  constructor(
    private readonly job: Job,
    private readonly ranks: EpochRanks,
  ) {}

  /** Each rank begins its set-up while the next one's subdomain is being cut. */
  async distribute(state?: StoredState): Promise<void> {
    this.job.stopwatch.enter('distributing');
    for (let rank = 0; rank < this.ranks.size; rank++) noteGarbage(await this.assign(rank, state));
    this.ranks.started = true;
  }

  /** Records what the ranks report, until they have finished. */
  async follow(): Promise<Result> {
    const { ranks } = this;
    const { recorder, stopwatch, signal } = this.job;
    const stop = (): void => ranks.tellAll({ type: 'stop' });
    if (signal.aborted) stop();
    signal.addEventListener('abort', stop);
    try {
      for (;;) {
        stopwatch.enter('solving');
        const message = await ranks.take(0, 'step', 'pause');
        if (message.type === 'step') {
          recorder.step(this.counted(message.report));
          continue;
        }
        const result = await this.serve(this.counted(message));
        if (result) return result;
        noteGarbage(this.bytesOf(message.output));
      }
    } finally {
      signal.removeEventListener('abort', stop);
    }
  }

  /** Returns roughly how many bytes the subdomain took. */
  private async assign(rank: number, stored?: StoredState): Promise<number> {
    const { ranks } = this;
    const {
      definition,
      layout: { decomposition },
    } = this.job;
    const common = { peers: ranks.peers, problem: definition.problem, checkpoints: checkpointPolicy(definition) };
    const subdomain = decomposition.subdomain(rank);
    const state = stored && shareOf(stored, decomposition.idsOf(rank));
    await ranks.assign(rank, { type: 'start', ...common, subdomain, state });
    return subdomain.tetrahedra.byteLength + subdomain.cellOfSide.byteLength + subdomain.points.byteLength;
  }

  private counted<T extends { step: number }>(report: T): T {
    return { ...report, step: report.step + (this.job.recorder.level?.firstStep ?? 0) };
  }

  private bytesOf(fields: Pause['output']): number {
    const { owners } = this.job.layout.decomposition;
    return fields.reduce((sum, { location, width, precision }) => sum + owners[location].count * width * precision, 0);
  }

  /** The checkpoint comes first, so that the disk syncs it while the output is being written. */
  private async serve(pause: Pause): Promise<Result | undefined> {
    const { layout, recorder, cluster, stopwatch, signal } = this.job;
    await this.ranks.takeAll('pause', 1);
    const saved = pause.state?.fields ?? [];
    const fetcher = new Fetcher(this.ranks, layout.decomposition, [...saved, ...pause.output]);
    const keeps = pause.final && recorder.level !== undefined;
    const unknowns: Field[] = [];
    let draft: CheckpointDraft | undefined;
    try {
      if (pause.state) {
        stopwatch.enter('checkpointing');
        if (cluster.saves) draft = await recorder.beginCheckpoint(pause);
        for (const [field, { name }] of saved.entries()) {
          const whole = keeps && isUnknown(name) ? await fetcher.whole(field) : undefined;
          if (whole) unknowns.push(whole);
          for await (const block of whole ? [whole.values] : fetcher.stream(field)) await draft?.add(block);
        }
        await draft?.seal();
      }
      stopwatch.enter('writing');
      const fields: Field[] = [];
      for (const field of pause.output.keys()) fields.push(await fetcher.whole(saved.length + field));
      this.ranks.tellAll({ type: 'proceed' });
      // The order must have left before this process turns to writing, or the ranks would wait for that too.
      await setImmediate();
      if (fields.length > 0) recorder.output(pause, fields);
      const result = pause.final ? await this.collectResult() : undefined;
      if (draft) {
        stopwatch.enter('checkpointing');
        await recorder.commitCheckpoint(draft, pause);
        cluster.checkpointed();
        if (!pause.final && !signal.aborted) cluster.dismissLeavers();
      }
      return result && keeps ? { ...result, fields: { unknowns, output: fields } } : result;
    } catch (error) {
      await draft?.discard();
      throw error;
    }
  }

  private async collectResult(): Promise<Result> {
    const { cluster, recorder, stopwatch, emit, signal } = this.job;
    // While the ranks sum up and the disk syncs. A failure comes up again when the report is due.
    if (!recorder.level && !signal.aborted) {
      stopwatch.enter('report');
      await recorder.draw().catch(() => {});
      stopwatch.enter('writing');
    }
    const reports = await this.ranks.takeAll('finished');
    if (!recorder.level) cluster.release();
    const [{ outcome }] = reports;
    const last = (outcome.last = this.counted(outcome.last));
    // A resumed run that had no step left to take has measured no residuals.
    if (last.step === recorder.position.step) last.residuals = recorder.position.residuals;
    for (const { cost } of reports) emit(timingEvent(last.step, cost));
    const transports = new Set(reports.flatMap((report) => report.transports ?? []));
    return { outcome, costs: reports.map(({ cost }) => cost), transports };
  }
}
