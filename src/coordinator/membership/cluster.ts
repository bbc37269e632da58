import type { Link } from '../../network/link.js';
import type { Farewell, Hello, ToCoordinator, ToRank } from '../../network/protocol.js';
import {
  type Cancel,
  DEFAULT_TIMEOUT_SECONDS,
  DEFAULT_WAIT_SECONDS,
  TICKS,
  countdown,
  everyTick,
} from '../../network/ticks.js';
import { messageToCoordinator } from '../../network/validate.js';
import { ClusterError, InputError } from '../../errors.js';
import { SIGNAL_EXIT_CODES } from '../../signals.js';
import { type Emit, timingEvent } from '../status/events.js';
import { RankProcesses } from './rank-processes.js';
import type { Launcher } from './launchers.js';
import type { RunStatus } from '../status/run-status.js';
import { DEFAULT_RETRIES, type RunOptions } from '../options.js';
import { type EntryPort, openEntryPort } from './entry-port.js';
import { type Member, RankTable } from './rank-table.js';
import { Disruption, EpochRanks } from './epoch-ranks.js';

/** Reports that crossed while this process was busy can look like a deadlock for a tick or two. */
const DEADLOCK_TICKS = 3;
const FAREWELL_SECONDS = 2;
/** For a process to start and join, on a machine that may be starting many. */
const START_SECONDS = 60;

/** The processes that serve a run: it takes them in, watches them, and picks the ranks of each epoch. */
export class Cluster {
  /** Whether a rank that is told to end may first have a checkpoint written. */
  saves = true;
  /** Whether a rank has been lost since the last epoch began. */
  disturbed = false;
  private readonly timeout: number;
  private readonly retries: number;
  private readonly rankTable: RankTable;
  private entryPort!: EntryPort;
  private processes?: RankProcesses;
  private epochRanks?: EpochRanks;
  private epoch = 0;
  /** The ranks that the run has when none is missing. */
  private fullSize = 0;
  private fatal?: Error;
  private farewell?: Farewell;
  private released = false;
  private wake?: () => void;
  private stopTicking?: Cancel;
  private deadlockTicks = 0;
  /** Since the last checkpoint: the losses of each rank, and the epochs that ended early. */
  private readonly setbacks = new Map<number | 'epoch', number>();
  private lastLoss?: string;

  private constructor(
    private readonly options: RunOptions,
    private readonly runStatus: RunStatus,
    private readonly emit: Emit,
  ) {
    this.timeout = options.timeout ?? DEFAULT_TIMEOUT_SECONDS;
    this.retries = options.retries ?? DEFAULT_RETRIES;
    this.rankTable = new RankTable(emit);
  }

  /** Without a launcher, something else starts the ranks. */
  static async open(
    options: RunOptions,
    launcher: Launcher | undefined,
    runStatus: RunStatus,
    emit: Emit,
  ): Promise<Cluster> {
    const cluster = new Cluster(options, runStatus, emit);
    const { timeout } = cluster;
    cluster.entryPort = await openEntryPort({
      options,
      launcher,
      timeout,
      runStatus,
      emit,
      onHello: (link, hello) => cluster.welcome(link, hello),
      onPulse: (id) => cluster.hearPulse(id),
    });
    cluster.processes =
      launcher &&
      new RankProcesses({
        launcher,
        invitation: cluster.entryPort.invitation,
        startSeconds: Math.max(START_SECONDS, timeout),
        onFailedStart: (rank, host, reason) => cluster.hearFailedStart(rank, host, reason),
      });
    cluster.stopTicking = everyTick(timeout, () => cluster.tick());
    return cluster;
  }

  get url(): string {
    return this.entryPort.url;
  }

  /** Starts some ranks before it is known how many the mesh can use. */
  warmUp(ranks: number): void {
    this.processes?.resize(ranks);
  }

  setSize(ranks: number): void {
    if (this.fatal) throw this.fatal;
    const surplus = [...this.rankTable.members].filter(({ index = 0 }) => this.processes && index >= ranks);
    for (const member of surplus) this.rankTable.remove(member);
    this.processes?.resize(ranks);
    this.rankTable.resize((this.fullSize = ranks));
  }

  /** Waits until every rank is there and ready, and at least `processes` have joined. With `minRanks`, it may be fewer. */
  async assemble(signal: AbortSignal, processes = 0): Promise<EpochRanks> {
    for (;;) {
      this.dismissLeavers();
      if (this.available > this.rankTable.seats.length) this.resize(this.available);
      await this.awaitMembers(signal, processes);
      const epochRanks = (this.epochRanks = new EpochRanks(++this.epoch, [...this.rankTable.seats] as Member[]));
      try {
        await epochRanks.prepare(this.options.transport !== 'websocket');
        return epochRanks;
      } catch (error) {
        if (!(error instanceof Disruption)) throw error;
      }
    }
  }

  /** Throws if the run has been set back too often since its last checkpoint. */
  allowRetry({ message }: Disruption): void {
    this.countSetback('epoch', message);
    if (this.fatal) throw this.fatal;
  }

  checkpointed(): void {
    this.setbacks.clear();
  }

  dismissLeavers(): void {
    for (const member of this.rankTable.members) if (member.leaving) this.dismiss(member);
  }

  /** The ranks have nothing more to give. Those that were started here are ended, which frees their memory. */
  release(): void {
    this.released = true;
    this.processes?.resize(0);
  }

  async close(farewell: Farewell): Promise<void> {
    this.farewell = farewell;
    this.release();
    this.stopTicking?.();
    const links = this.processes ? [] : [...this.rankTable.members].map(({ link }) => link);
    for (const link of links) void link.send({ type: 'bye', ...farewell } satisfies ToRank);
    // Each hangs up when it has heard.
    const cancel = countdown(FAREWELL_SECONDS, () => this.entryPort.close());
    await Promise.all([this.processes?.close(), ...links.map(({ closed }) => closed)]);
    cancel();
    this.entryPort.close();
  }

  private get available(): number {
    return Math.min(this.fullSize, this.rankTable.members.size);
  }

  private allows(ranks: number): boolean {
    return ranks >= Math.min(this.options.minRanks ?? Infinity, this.fullSize || Infinity);
  }

  private resize(ranks: number): void {
    const previous = this.rankTable.seats.length;
    if (ranks === previous) return;
    this.emit({ event: 'run.resized', ranks, previous });
    this.rankTable.resize(ranks);
  }

  private async awaitMembers(signal: AbortSignal, processes: number): Promise<void> {
    const { rankTable } = this;
    const { wait = DEFAULT_WAIT_SECONDS } = this.options;
    const wake = (): void => this.wake?.();
    const cancel = countdown(wait, () => {
      if (this.options.minRanks && this.allows(this.available)) {
        for (const rank of this.processes?.absent ?? []) this.processes?.retire(rank);
        this.resize(this.available);
        processes = 0;
        return wake();
      }
      const missing = rankTable.vacant;
      const who =
        missing.length > 0 ? `rank ${missing.join(', ')}` : `${processes - rankTable.members.size} more ranks`;
      this.abort(new ClusterError(`${this.lastLoss ?? ''} Gave up after waiting ${wait} s for ${who} to join.`.trim()));
    });
    signal.addEventListener('abort', wake);
    if (!this.processes && rankTable.vacant.length > 0)
      this.emit({ event: 'ranks.awaited', missing: rankTable.vacant, seconds: wait });
    try {
      for (;;) {
        signal.throwIfAborted();
        if (this.fatal) throw this.fatal;
        if (rankTable.vacant.length === 0 && rankTable.members.size >= processes) return;
        await new Promise<void>((resolve) => (this.wake = resolve));
      }
    } finally {
      cancel();
      signal.removeEventListener('abort', wake);
    }
  }

  private welcome(link: Link, hello: Hello): void {
    const index = this.processes ? this.processes.claim(hello.id) : hello.index;
    if (this.processes && index === undefined) throw new Error('this run starts its own ranks');
    const member: Member = { id: hello.id, pid: hello.pid, host: hello.host, index, link };
    link.onMessage = (message) => this.hear(member, messageToCoordinator(message));
    void link.closed.then(async (reason) =>
      this.lose(member, (await this.processes?.causeOfDeath(member.id)) ?? reason),
    );
    void link.send({ type: 'welcome', runId: this.runStatus.runId, timeout: this.timeout } satisfies ToRank);
    if (this.farewell) return void link.send({ type: 'bye', ...this.farewell } satisfies ToRank);
    this.rankTable.add(member);
    this.wake?.();
  }

  private hear(member: Member, message: ToCoordinator): void {
    const { epochRanks } = this;
    const rank = epochRanks?.members.indexOf(member) ?? -1;
    member.stuck = message.type === 'beat' ? message.stuck : undefined;
    if (message.type === 'beat') return;
    if (message.type === 'hello') throw new Error('it said hello twice');
    if (message.type === 'leaving') {
      member.leaving = true;
      if (this.saves && rank >= 0 && epochRanks?.started && !epochRanks.failure) epochRanks.tellAll({ type: 'save' });
      else if (!this.released) this.dismiss(member);
    } else if (!epochRanks || rank < 0 || message.epoch !== epochRanks.epoch || epochRanks.failure || this.released) {
      return;
    } else if (message.type === 'failed') {
      const text = `Rank ${rank} on ${member.host} failed: ${message.message}`;
      this.abort(message.exitCode === 2 ? new InputError(message.message) : new ClusterError(text));
    } else if (message.type === 'broken') {
      this.reportBrokenLink(epochRanks, rank, message.reason);
    } else if (message.type === 'timing') {
      this.emit(timingEvent(message.step, { ...message.cost, rank }));
    } else {
      epochRanks.deliver(rank, message);
    }
  }

  private hearPulse(id: string): void {
    for (const member of this.rankTable.members) {
      if (member.id !== id) continue;
      member.link.silentTicks = 0;
      member.stuck = undefined;
    }
  }

  private tick(): void {
    const { epochRanks, timeout } = this;
    for (const { link } of this.rankTable.members) {
      if (++link.silentTicks > TICKS) link.drop(`nothing was heard from it for ${timeout} s`);
      else void link.send({ type: 'beat' } satisfies ToRank);
    }
    const deadlock = epochRanks?.started && !epochRanks.failure ? epochRanks.findDeadlock() : undefined;
    this.deadlockTicks = deadlock ? this.deadlockTicks + 1 : 0;
    if (epochRanks && deadlock && this.deadlockTicks >= DEADLOCK_TICKS)
      this.reportBrokenLink(epochRanks, deadlock.rank, `heard nothing from rank ${deadlock.awaited} for ${timeout} s`);
  }

  private dismiss(member: Member): void {
    void member.link.send({ type: 'bye', exitCode: SIGNAL_EXIT_CODES.SIGTERM } satisfies ToRank);
    this.lose(member, 'it was told to end');
  }

  private lose(member: Member, reason: string): void {
    const { rankTable } = this;
    if (this.released || !rankTable.members.has(member)) return;
    const seat = rankTable.remove(member);
    const rank = this.processes && seat < 0 ? member.index! : seat;
    if (rank >= 0) this.countSetback(rank, this.reportLoss(rank, member, reason));
    if (this.epochRanks?.members.includes(member)) this.epochRanks.fail(new Disruption(this.lastLoss));
    if (this.fatal) return;
    this.processes?.replace(member.id);
    rankTable.arrange();
    this.wake?.();
  }

  /** A process that will not start is given up in place of the run, if the run can do without it. */
  private hearFailedStart(rank: number, host: string, reason: string): void {
    const loss = this.reportLoss(rank, { host }, reason);
    const fewer = this.rankTable.seats.length - 1;
    if ((this.setbacks.get(rank) ?? 0) < this.retries || !this.allows(fewer)) return this.countSetback(rank, loss);
    this.processes!.retire(rank);
    this.setbacks.delete(rank);
    this.resize(fewer);
    this.wake?.();
  }

  private reportLoss(rank: number, { pid, host }: { pid?: number; host: string }, reason: string): string {
    this.emit({ event: 'rank.lost', rank, pid, host, reason });
    this.disturbed = true;
    return (this.lastLoss = `Rank ${rank} on ${host} was lost: ${reason}.`);
  }

  private reportBrokenLink(epochRanks: EpochRanks, rank: number, reason: string): void {
    this.emit({ event: 'link.lost', rank, reason });
    epochRanks.fail(new Disruption(`Rank ${rank} on ${epochRanks.members[rank].host} ${reason}.`));
  }

  private countSetback(kind: number | 'epoch', cause: string): void {
    this.setbacks.set(kind, (this.setbacks.get(kind) ?? 0) + 1);
    if (this.setbacks.get(kind)! <= this.retries) return;
    this.abort(
      new ClusterError(
        `${cause} Gave up after ${this.retries} ${this.retries === 1 ? 'retry' : 'retries'} without a new checkpoint.`,
      ),
    );
  }

  private abort(error: Error): void {
    this.fatal ??= error;
    this.processes?.resize(0);
    this.epochRanks?.fail(error);
    this.wake?.();
  }
}
