import type { ChildProcess } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Invitation } from '../../network/invitation.js';
import { type Cancel, countdown } from '../../network/ticks.js';
import type { Launcher } from './launchers.js';

const KEPT_STDERR_CHARACTERS = 4000;
/** A process's link closes a moment before its exit is reported, and the exit tells more. */
const LAST_WORDS_MILLISECONDS = 100;

interface Recruit {
  id: string;
  rank: number;
  host: string;
  child: ChildProcess;
  joined: boolean;
  cancelDeadline: Cancel;
  /** Resolves with how it ended. */
  ended: Promise<string>;
}

export interface RankProcessSettings {
  launcher: Launcher;
  invitation: Omit<Invitation, 'id'>;
  /** For a process to start and join. */
  startSeconds: number;
  onFailedStart(rank: number, host: string, reason: string): void;
}

/** The line of a dying process's output that is most likely to say why. */
function lastWords(stderr: string): string {
  const lines = stderr.trim().split(/\s*\n/);
  return (lines.find((line) => /^(FATAL ERROR|\w*Error\b)/.test(line)) ?? lines.at(-1)!).replace(/\.$/, '');
}

function watchEnd(child: ChildProcess): Promise<string> {
  let stderr = '';
  child.stdin?.on('error', () => {});
  child.stderr?.setEncoding('utf8').on('data', (text) => (stderr = (stderr + text).slice(-KEPT_STDERR_CHARACTERS)));
  return new Promise((resolve) => {
    child.on('error', (error) => resolve(`it could not start: ${error.message}`));
    child.on('exit', (code, signal) => {
      const end = (): void => {
        clearTimeout(timer);
        child.stderr?.destroy();
        resolve(`it ended with ${signal ?? `code ${code}`}${stderr.trim() && `: ${lastWords(stderr)}`}`);
      };
      // A process that ssh left behind may keep the pipe open.
      const timer = setTimeout(end, LAST_WORDS_MILLISECONDS);
      child.once('close', end);
    });
  });
}

/** Keeps one process running for each rank. */
export class RankProcesses {
  private readonly recruits = new Map<number, Recruit>();
  private readonly misses: number[] = [];
  private readonly endings: Promise<string>[] = [];
  /** Ranks whose processes have been given up. */
  private readonly retired = new Set<number>();
  private size = 0;

  constructor(private readonly settings: RankProcessSettings) {}

  resize(size: number): void {
    this.size = size;
    for (const recruit of this.recruits.values()) if (recruit.rank >= size) this.end(recruit);
    this.fill();
  }

  /** Ends the attempts to start a process, and makes no more. */
  retire(rank: number): void {
    this.retired.add(rank);
    const recruit = this.recruits.get(rank);
    if (recruit) this.end(recruit);
  }

  /** The ranks whose processes have not joined. */
  get absent(): number[] {
    const ranks = Array.from({ length: this.size }, (_, rank) => rank);
    return ranks.filter((rank) => !this.retired.has(rank) && !this.recruits.get(rank)?.joined);
  }

  /** The rank for which a caller was started, if it was. */
  claim(id: string): number | undefined {
    const recruit = this.find(id);
    if (!recruit || recruit.joined) return undefined;
    recruit.joined = true;
    recruit.cancelDeadline();
    this.fill();
    return recruit.rank;
  }

  /** How the process ended, if it has just done so. */
  async causeOfDeath(id: string): Promise<string | undefined> {
    return Promise.race([this.find(id)?.ended, sleep(LAST_WORDS_MILLISECONDS, undefined, { ref: false })]);
  }

  /** Ends a process, frozen or not, and starts another in its place. */
  replace(id: string): void {
    const recruit = this.find(id);
    if (recruit) this.end(recruit);
    this.fill();
  }

  async close(): Promise<void> {
    this.resize(0);
    await Promise.all(this.endings);
  }

  private find(id: string): Recruit | undefined {
    return [...this.recruits.values()].find((recruit) => recruit.id === id);
  }

  private end({ rank, child, cancelDeadline }: Recruit): void {
    this.recruits.delete(rank);
    cancelDeadline();
    child.stdin?.destroy();
    child.kill('SIGKILL');
  }

  private fill(): void {
    const { launcher } = this.settings;
    const starting = [...this.recruits.values()].filter(({ joined }) => !joined).map(({ host }) => host);
    for (let rank = 0; rank < this.size; rank++) {
      if (this.recruits.has(rank) || this.retired.has(rank)) continue;
      const host = launcher.hostFor(rank, this.misses[rank] ?? 0);
      if (starting.filter((other) => other === host).length >= launcher.atOnce) continue;
      starting.push(host);
      this.start(rank, host);
    }
  }

  private start(rank: number, host: string): void {
    const { launcher, invitation, startSeconds, onFailedStart } = this.settings;
    const id = randomUUID();
    const child = launcher.start(host);
    const miss = (reason: string): void => {
      if (recruit.joined || this.recruits.get(rank) !== recruit) return;
      this.misses[rank] = (this.misses[rank] ?? 0) + 1;
      onFailedStart(rank, host, reason);
      this.replace(id);
    };
    const cancelDeadline = countdown(startSeconds, () => miss(`it did not join within ${startSeconds} s`));
    const recruit: Recruit = { id, rank, host, child, joined: false, cancelDeadline, ended: watchEnd(child) };
    child.stdin?.write(`${JSON.stringify({ ...invitation, id } satisfies Invitation)}\n`);
    this.recruits.set(rank, recruit);
    this.endings.push(recruit.ended);
    void recruit.ended.then(miss);
  }
}
