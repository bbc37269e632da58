import type { Link } from '../comm/link.js';
import type { Farewell, Hello, ToCoordinator, ToRank } from '../comm/protocol.js';
import {
  type Cancel,
  DEFAULT_TIMEOUT_SECONDS,
  DEFAULT_WAIT_SECONDS,
  TICKS,
  countdown,
  everyTick,
} from '../comm/ticks.js';
import { messageToCoordinator } from '../comm/validate.js';
import { ClusterError, InputError } from '../errors.js';
import { SIGNAL_EXIT_CODES } from '../signals.js';
import { type Emit, timingEvent } from './events.js';
import { Fleet } from './fleet.js';
import type { Launcher } from './launchers.js';
import type { Monitor } from './monitor.js';
import { DEFAULT_RETRIES, type RunOptions } from './options.js';
import { type Reception, openReception } from './reception.js';
import { type Member, Roster } from './roster.js';
import { Disruption, Team } from './team.js';

/** Reports that crossed while this process was busy can look like a deadlock for a tick or two. */
const DEADLOCK_TICKS = 3;
const FAREWELL_SECONDS = 2;
/** For a process to start and join, on a machine that may be starting many. */
const START_SECONDS = 60;

/** The processes that serve a run: it takes them in, watches them, and makes teams of them. */
export class Cluster {
  /** Whether a rank that is told to end may first have a checkpoint written. */
  saves = true;
  private readonly timeout: number;
  private readonly retries: number;
  private readonly roster: Roster;
  private reception!: Reception;
  private fleet?: Fleet;
  private team?: Team;
  private epoch = 0;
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
    private readonly monitor: Monitor,
    private readonly emit: Emit,
  ) {
    this.timeout = options.timeout ?? DEFAULT_TIMEOUT_SECONDS;
    this.retries = options.retries ?? DEFAULT_RETRIES;
    this.roster = new Roster(emit);
  }

  /** Without a launcher, something else starts the ranks. */
  static async open(
    options: RunOptions,
    launcher: Launcher | undefined,
    monitor: Monitor,
    emit: Emit,
  ): Promise<Cluster> {
    const cluster = new Cluster(options, monitor, emit);
    const { timeout } = cluster;
    cluster.reception = await openReception({
      options,
      launcher,
      timeout,
      monitor,
      emit,
      onHello: (link, hello) => cluster.welcome(link, hello),
      onPulse: (id) => cluster.hearPulse(id),
    });
    cluster.fleet =
      launcher &&
      new Fleet({
        launcher,
        invitation: cluster.reception.invitation,
        startSeconds: Math.max(START_SECONDS, timeout),
        onFailedStart: (rank, host, reason) => cluster.reportLoss(rank, { host }, reason),
      });
    cluster.stopTicking = everyTick(timeout, () => cluster.tick());
    return cluster;
  }

  get url(): string {
    return this.reception.url;
  }

  /** Whether any rank has been lost so far. */
  get disturbed(): boolean {
    return this.lastLoss !== undefined;
  }

  /** Starts some ranks before it is known how many the mesh can use. */
  warmUp(ranks: number): void {
    this.fleet?.resize(ranks);
  }

  setSize(ranks: number): void {
    if (this.fatal) throw this.fatal;
    const surplus = [...this.roster.members].filter(({ index = 0 }) => this.fleet && index >= ranks);
    for (const member of surplus) this.roster.remove(member);
    this.fleet?.resize(ranks);
    this.roster.resize(ranks);
  }

  /** Waits until every rank is there and ready, and at least `processes` have joined. */
  async assemble(signal: AbortSignal, processes = 0): Promise<Team> {
    for (;;) {
      this.dismissLeavers();
      await this.awaitMembers(signal, processes);
      const team = (this.team = new Team(++this.epoch, [...this.roster.seats] as Member[]));
      try {
        await team.prepare();
        return team;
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
    for (const member of this.roster.members) if (member.leaving) this.dismiss(member);
  }

  /** The ranks have nothing more to give. Those that were started here are ended, which frees their memory. */
  release(): void {
    this.released = true;
    this.fleet?.resize(0);
  }

  async close(farewell: Farewell): Promise<void> {
    this.farewell = farewell;
    this.release();
    this.stopTicking?.();
    const links = this.fleet ? [] : [...this.roster.members].map(({ link }) => link);
    for (const link of links) void link.send({ type: 'bye', ...farewell } satisfies ToRank);
    // Each hangs up when it has heard.
    const cancel = countdown(FAREWELL_SECONDS, () => this.reception.close());
    await Promise.all([this.fleet?.close(), ...links.map(({ closed }) => closed)]);
    cancel();
    this.reception.close();
  }

  private async awaitMembers(signal: AbortSignal, processes: number): Promise<void> {
    const { roster } = this;
    const { wait = DEFAULT_WAIT_SECONDS } = this.options;
    const wake = (): void => this.wake?.();
    const cancel = countdown(wait, () => {
      const missing = roster.vacant;
      const who = missing.length > 0 ? `rank ${missing.join(', ')}` : `${processes - roster.members.size} more ranks`;
      this.abort(new ClusterError(`${this.lastLoss ?? ''} Gave up after waiting ${wait} s for ${who} to join.`.trim()));
    });
    signal.addEventListener('abort', wake);
    if (!this.fleet && roster.vacant.length > 0)
      this.emit({ event: 'ranks.awaited', missing: roster.vacant, seconds: wait });
    try {
      for (;;) {
        signal.throwIfAborted();
        if (this.fatal) throw this.fatal;
        if (roster.vacant.length === 0 && roster.members.size >= processes) return;
        await new Promise<void>((resolve) => (this.wake = resolve));
      }
    } finally {
      cancel();
      signal.removeEventListener('abort', wake);
    }
  }

  private welcome(link: Link, hello: Hello): void {
    const index = this.fleet ? this.fleet.claim(hello.id) : hello.index;
    if (this.fleet && index === undefined) throw new Error('this run starts its own ranks');
    const member: Member = { id: hello.id, pid: hello.pid, host: hello.host, index, link };
    link.onMessage = (message) => this.hear(member, messageToCoordinator(message));
    void link.closed.then(async (reason) => this.lose(member, (await this.fleet?.causeOfDeath(member.id)) ?? reason));
    void link.send({ type: 'welcome', runId: this.monitor.runId, timeout: this.timeout } satisfies ToRank);
    if (this.farewell) return void link.send({ type: 'bye', ...this.farewell } satisfies ToRank);
    this.roster.add(member);
    this.wake?.();
  }

  private hear(member: Member, message: ToCoordinator): void {
    const { team } = this;
    const rank = team?.members.indexOf(member) ?? -1;
    member.stuck = message.type === 'beat' ? message.stuck : undefined;
    if (message.type === 'beat') return;
    if (message.type === 'hello') throw new Error('it said hello twice');
    if (message.type === 'leaving') {
      member.leaving = true;
      if (this.saves && rank >= 0 && team?.started && !team.failure) team.tellAll({ type: 'save' });
      else if (!this.released) this.dismiss(member);
    } else if (!team || rank < 0 || message.epoch !== team.epoch || team.failure || this.released) {
      return;
    } else if (message.type === 'failed') {
      const text = `Rank ${rank} on ${member.host} failed: ${message.message}`;
      this.abort(message.exitCode === 2 ? new InputError(message.message) : new ClusterError(text));
    } else if (message.type === 'broken') {
      this.reportBrokenLink(team, rank, message.reason);
    } else if (message.type === 'timing') {
      this.emit(timingEvent(message.step, { ...message.cost, rank }));
    } else {
      team.deliver(rank, message);
    }
  }

  private hearPulse(id: string): void {
    for (const member of this.roster.members) {
      if (member.id !== id) continue;
      member.link.silentTicks = 0;
      member.stuck = undefined;
    }
  }

  private tick(): void {
    const { team, timeout } = this;
    for (const { link } of this.roster.members) {
      if (++link.silentTicks > TICKS) link.drop(`nothing was heard from it for ${timeout} s`);
      else void link.send({ type: 'beat' } satisfies ToRank);
    }
    const deadlock = team?.started && !team.failure ? team.findDeadlock() : undefined;
    this.deadlockTicks = deadlock ? this.deadlockTicks + 1 : 0;
    if (team && deadlock && this.deadlockTicks >= DEADLOCK_TICKS)
      this.reportBrokenLink(team, deadlock.rank, `heard nothing from rank ${deadlock.awaited} for ${timeout} s`);
  }

  private dismiss(member: Member): void {
    void member.link.send({ type: 'bye', exitCode: SIGNAL_EXIT_CODES.SIGTERM } satisfies ToRank);
    this.lose(member, 'it was told to end');
  }

  private lose(member: Member, reason: string): void {
    const { roster } = this;
    if (this.released || !roster.members.has(member)) return;
    const seat = roster.remove(member);
    const rank = this.fleet ? member.index! : seat;
    if (rank >= 0) this.reportLoss(rank, member, reason);
    if (this.team?.members.includes(member)) this.team.fail(new Disruption(this.lastLoss));
    if (this.fatal) return;
    this.fleet?.replace(member.id);
    roster.arrange();
    this.wake?.();
  }

  private reportLoss(rank: number, { pid, host }: { pid?: number; host: string }, reason: string): void {
    this.lastLoss = `Rank ${rank} on ${host} was lost: ${reason}.`;
    this.emit({ event: 'rank.lost', rank, pid, host, reason });
    this.countSetback(rank, this.lastLoss);
  }

  private reportBrokenLink(team: Team, rank: number, reason: string): void {
    this.emit({ event: 'link.lost', rank, reason });
    team.fail(new Disruption(`Rank ${rank} on ${team.members[rank].host} ${reason}.`));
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
    this.fleet?.resize(0);
    this.team?.fail(error);
    this.wake?.();
  }
}
