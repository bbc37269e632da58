import type { Case } from '../../case/load.js';
import type { CheckpointPolicy, FieldOutline, Pause, RankCost } from '../../network/protocol.js';
import type { CheckpointDraft } from '../../results/checkpoint-store.js';
import type { Field, Outcome, SolverState } from '../../solver/reports.js';
import type { Stopwatch } from '../../stopwatch.js';
import type { Cluster } from '../membership/cluster.js';
import type { Decomposition } from '../preparation/decomposition.js';
import { type Emit, timingEvent } from '../status/events.js';
import type { Recorder } from '../recording/recorder.js';
import type { EpochRanks } from '../membership/epoch-ranks.js';

const DEFAULT_CHECKPOINT_MINUTES = 5;

export interface Job {
  definition: Case;
  decomposition: Decomposition;
  cluster: Cluster;
  recorder: Recorder;
  stopwatch: Stopwatch;
  emit: Emit;
  signal: AbortSignal;
}

export interface Result {
  outcome: Outcome;
  costs: RankCost[];
}

function checkpointPolicy({ data: { checkpoint } }: Case): CheckpointPolicy | undefined {
  if (checkpoint === false) return undefined;
  const { steps, minutes = steps ? undefined : DEFAULT_CHECKPOINT_MINUTES } = checkpoint;
  return { steps, seconds: minutes && 60 * minutes };
}

/** The coordinator's part in one attempt at the run. Its methods reject with a Disruption if a rank is lost. */
export class Epoch {
  /** By rank: how many of each kind of entity it owns, as far as it is known. */
  private readonly owned: Partial<Record<Field['location'], number>>[] = [];

  constructor(
    private readonly job: Job,
    private readonly ranks: EpochRanks,
  ) {}

  /** Each rank begins its set-up while the next one's subdomain is being cut. */
  async distribute(whole?: SolverState): Promise<void> {
    const { ranks } = this;
    const { definition, decomposition, stopwatch } = this.job;
    stopwatch.enter('distributing');
    const common = { peers: ranks.peers, problem: definition.problem, checkpoints: checkpointPolicy(definition) };
    for (let rank = 0; rank < ranks.size; rank++) {
      const subdomain = decomposition.subdomain(rank);
      const state = whole && { ...whole, fields: whole.fields.map((field) => decomposition.scatter(field, rank)) };
      this.owned[rank] = { cell: subdomain.cells.owned, vertex: subdomain.vertices.owned };
      await ranks.tell(rank, { type: 'start', ...common, subdomain, state });
    }
    ranks.started = true;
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
        if (message.type === 'step') recorder.step(message.report);
        const result = message.type === 'pause' && (await this.serve(message));
        if (result) return result;
      }
    } finally {
      signal.removeEventListener('abort', stop);
    }
  }

  /** The checkpoint comes first, so that the disk syncs it while the output is being written. */
  private async serve(pause: Pause): Promise<Result | undefined> {
    const { recorder, cluster, stopwatch, signal } = this.job;
    await this.ranks.takeAll('pause', 1);
    let draft: CheckpointDraft | undefined;
    try {
      if (pause.state) {
        stopwatch.enter('checkpointing');
        draft = await recorder.beginCheckpoint(pause);
        for (const outline of pause.state.fields) await draft.add((await this.fetch(outline)).values);
        await draft.seal();
      }
      stopwatch.enter('writing');
      const fields: Field[] = [];
      for (const outline of pause.output) fields.push(await this.fetch(outline));
      const result = pause.final ? await this.collectResult() : undefined;
      if (fields.length > 0) recorder.output(pause, fields);
      if (draft) {
        stopwatch.enter('checkpointing');
        await recorder.commitCheckpoint(draft, pause);
        cluster.checkpointed();
        if (!pause.final && !signal.aborted) cluster.dismissLeavers();
      }
      return result;
    } catch (error) {
      await draft?.discard();
      throw error;
    }
  }

  private async fetch({ name, location, width, precision }: FieldOutline): Promise<Field> {
    const { ranks } = this;
    ranks.tellAll({ type: 'fetch' });
    const shares = (await ranks.takeAll('field')).map(({ values }, rank) => {
      const count = this.owned[rank][location] ?? Math.floor(values.length / width);
      if (values.length !== width * count || values.BYTES_PER_ELEMENT !== precision)
        throw ranks.expel(rank, `its share of ${name} has the wrong size`);
      return { name, location, width, values };
    });
    return this.job.decomposition.gather(shares);
  }

  private async collectResult(): Promise<Result> {
    const { cluster, recorder, emit } = this.job;
    const reports = await this.ranks.takeAll('finished');
    cluster.release();
    const [{ outcome }] = reports;
    const { last } = outcome;
    // A resumed run that had no step left to take has measured no residuals.
    if (last.step === recorder.position.step) last.residuals = recorder.position.residuals;
    for (const { cost } of reports) emit(timingEvent(last.step, cost));
    return { outcome, costs: reports.map(({ cost }) => cost) };
  }
}
