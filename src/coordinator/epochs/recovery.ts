import { Epoch, type Job, type Result } from './epoch.js';
import { findStartingPoint } from './starting-point.js';
import { Disruption } from '../membership/epoch-ranks.js';

/** Sees a run through as many epochs as it takes. */
export class Recovery {
  private epochs = 0;

  /** `processes` must have joined before the first epoch, so that none arrives to find the run over. */
  constructor(
    private readonly job: Job,
    private readonly processes: number,
    public recoveries = 0,
  ) {}

  async solve(): Promise<Result> {
    for (;;) {
      try {
        return await (await this.startEpoch()).follow();
      } catch (error) {
        if (!(error instanceof Disruption)) throw error;
        if (!this.job.signal.aborted) this.job.cluster.allowRetry(error);
      }
    }
  }

  private async startEpoch(): Promise<Epoch> {
    const { definition, layout, cluster, recorder, stopwatch, emit, signal } = this.job;
    const { level } = recorder;
    stopwatch.enter('restoring');
    const { state, checkpoint } = await findStartingPoint(definition, recorder, emit);
    const start = checkpoint?.header ?? (level?.start && { step: level.firstStep });
    const position = { step: start?.step ?? 0, simTime: state?.time ?? 0 };
    const first = this.epochs++ === 0;
    if (!first) await recorder.rewind(start);

    stopwatch.enter('waiting');
    const ranks = await cluster.assemble(signal, first ? this.processes : 0);
    stopwatch.enter('partitioning');
    await layout.cutFor(ranks.size);
    if (first) await recorder.rewind(start);
    if (first && checkpoint) emit({ event: 'run.resumed', ...position, file: checkpoint.name });
    if (!first || cluster.disturbed) emit({ event: 'run.recovered', ...position, recoveries: ++this.recoveries });
    cluster.disturbed = false;
    const epoch = new Epoch(this.job, ranks);
    await epoch.distribute(state);
    void recorder.prepareForEnd();
    return epoch;
  }
}
