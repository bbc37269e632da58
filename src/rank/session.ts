import { randomUUID } from 'node:crypto';
import { hostname } from 'node:os';
import type { Link } from '../network/link.js';
import type { Farewell, ToCoordinator, ToRank } from '../network/protocol.js';
import { type Cancel, DEFAULT_TIMEOUT_SECONDS, countdown } from '../network/ticks.js';
import { messageToRank } from '../network/validate.js';
import { Epoch } from './epoch.js';
import type { Liveness } from './liveness.js';
import type { RankEvent, RankOptions } from './options.js';

/** A coordinator may turn to reading its mesh between taking a call and hearing the hello. */
const WELCOME_SECONDS = 600;

/** A rank's life on one link to a coordinator. */
export class Session {
  /** Resolves when the link has closed: with the coordinator's farewell, or else with the reason. */
  readonly ended: Promise<Farewell | string>;
  timeout = DEFAULT_TIMEOUT_SECONDS;
  /** Resolves when the last solver has let go; unset if there has been none. */
  released?: Promise<void>;
  private readonly id: string;
  private readonly identity: Pick<RankEvent, 'runId' | 'rank'> = {};
  private epoch?: Epoch;
  private farewell?: Farewell;
  private stopWatching: Cancel;

  constructor(
    private readonly link: Link,
    private readonly options: RankOptions,
    private readonly liveness: Liveness,
    previous?: Session,
  ) {
    const { id = randomUUID(), index, signal } = options;
    this.id = id;
    this.released = previous?.released;
    this.stopWatching = countdown(WELCOME_SECONDS, () => link.drop('it sent no welcome'));
    link.onMessage = (message) => this.handle(messageToRank(message));
    this.tell({ type: 'hello', id, index, pid: process.pid, host: hostname() });
    const leave = (): void => this.tell({ type: 'leaving' });
    signal.addEventListener('abort', leave);
    this.ended = link.closed.then((reason) => {
      signal.removeEventListener('abort', leave);
      this.stopWatching();
      this.endEpoch();
      return this.farewell ?? reason;
    });
  }

  emit(event: RankEvent): void {
    this.options.onEvent?.({ ...event, ...this.identity });
  }

  private tell(message: ToCoordinator): void {
    void this.link.send(message);
  }

  private endEpoch(): void {
    this.released = this.epoch?.end() ?? this.released;
    this.epoch = undefined;
  }

  private handle(message: ToRank): void {
    const { link, options, epoch } = this;
    if (message.type === 'welcome') {
      const { url, token, trust } = options;
      this.timeout = message.timeout;
      this.identity.runId = message.runId;
      this.stopWatching();
      this.stopWatching = this.liveness.watch(
        link,
        { door: { url, token, trust }, id: this.id, timeout: this.timeout },
        () => this.tell({ type: 'beat', stuck: this.epoch?.stuck() }),
      );
      this.emit({ event: 'rank.connected', coordinator: url });
    } else if (message.type === 'prepare') {
      this.endEpoch();
      this.epoch = new Epoch(link, message, options, this.timeout, this.released);
      this.identity.rank = message.rank;
      this.emit({ event: 'rank.assigned', epoch: message.epoch });
    } else if (message.type === 'bye') {
      this.farewell = message;
      link.drop('the run is over');
    } else if (message.type !== 'beat') {
      if (!epoch) throw new Error(`a ${message.type} message came out of turn`);
      if (message.type === 'start') epoch.start(message);
      else if (message.type === 'fetch' || message.type === 'proceed') epoch.order(message);
      else epoch.requests[message.type] = true;
    }
  }
}
