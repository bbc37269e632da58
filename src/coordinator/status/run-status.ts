import type { RunEvent } from './events.js';

type Latest<T extends RunEvent['event']> = Extract<RunEvent, { event: T }>;

/** The state of a run as its events tell it, for /healthz and /metrics. */
export class RunStatus {
  phase: 'preparing' | 'waiting' | 'solving' | 'recovering' | 'finished' = 'preparing';
  ranks = 0;
  recoveries = 0;
  losses = 0;
  refusals = 0;
  checkpointStep?: number;
  position = { step: 0, simTime: 0 };
  step?: Latest<'step'>;
  readonly joined = new Set<number>();
  readonly timings = new Map<number, Latest<'rank.timing'>>();

  constructor(readonly runId: string) {}

  observe(event: RunEvent): void {
    switch (event.event) {
      case 'mesh.partitioned':
        this.ranks = event.ranks;
        if (this.phase === 'preparing') this.phase = 'waiting';
        break;
      case 'rank.joined':
        this.joined.add(event.rank);
        if (this.phase === 'waiting' && this.joined.size === this.ranks) this.phase = 'solving';
        break;
      case 'rank.lost':
        this.joined.delete(event.rank);
        this.losses++;
        if (this.phase === 'solving') this.phase = 'recovering';
        break;
      case 'run.resized':
        this.ranks = event.ranks;
        this.joined.clear();
        this.timings.clear();
        break;
      case 'link.lost':
        this.phase = 'recovering';
        break;
      case 'run.recovered':
        this.recoveries = event.recoveries;
        this.position = event;
        this.phase = 'solving';
        break;
      case 'step':
        this.position = this.step = event;
        this.phase = 'solving';
        break;
      case 'run.resumed':
      case 'checkpoint':
        this.position = event;
        this.checkpointStep = event.step;
        break;
      case 'rank.timing':
        this.timings.set(event.rank, event);
        break;
      case 'run.finished':
        this.phase = 'finished';
    }
  }
}
