import { type ChildProcess, type StdioOptions, spawn } from 'node:child_process';
import { availableParallelism, hostname, totalmem } from 'node:os';
import { fileURLToPath } from 'node:url';
import { isLoopback } from '../../network/address.js';
import { InputError } from '../../errors.js';
import { childEnvironment } from '../child-environment.js';
import { readHosts } from './hosts.js';
import type { RunOptions } from '../options.js';

const RANK_MAIN = fileURLToPath(new URL('../../rank/main.js', import.meta.url));
const STDIO: StdioOptions = ['pipe', 'ignore', 'pipe'];
/** What a rank's process takes before it has any mesh. */
const IDLE_RANK_BYTES = 60e6;

/** A way to start rank processes. Each reads its invitation from standard input. */
export interface Launcher {
  /** The ranks that there are cores for. */
  slots: number;
  /** Whether any rank runs beyond this machine. */
  remote: boolean;
  /** How many may be starting on one host at a time. */
  atOnce: number;
  /** Throws if so many cannot be had. */
  checkCount(ranks: number): void;
  /** `misses` counts the earlier attempts that never joined. */
  hostFor(rank: number, misses: number): string;
  start(host: string): ChildProcess;
}

function localLauncher(): Launcher {
  const environment = childEnvironment();
  return {
    slots: availableParallelism(),
    remote: false,
    atOnce: 4 * availableParallelism(),
    checkCount(ranks) {
      const memory = Math.min(totalmem(), process.constrainedMemory() || Infinity);
      if (ranks * IDLE_RANK_BYTES <= memory) return;
      throw new InputError(
        `${ranks} ranks would not fit in this machine's ${(memory / 1e9).toFixed(1)} GB of memory. It has ${this.slots} cores, and more ranks than cores gain nothing.`,
      );
    },
    hostFor: () => hostname(),
    start: () => spawn(process.execPath, [RANK_MAIN], { env: environment, stdio: STDIO }),
  };
}

function quote(word: string): string {
  return `'${word.replaceAll("'", `'\\''`)}'`;
}

/** This very installation if the host has it at the same path, as with a shared home folder; or else its own. */
function defaultRemoteCommand(): string {
  const script = 'if [ -x "$0" ] && [ -f "$1" ]; then exec "$0" "$1"; else exec tetraflow rank --invited; fi';
  return ['sh', '-c', script, process.execPath, RANK_MAIN].map(quote).join(' ');
}

function sshLauncher(file: string, { ssh = 'ssh', remoteCommand }: RunOptions): Launcher {
  const slots = readHosts(file);
  const hosts = [...new Set(slots)];
  const command = remoteCommand ? `${remoteCommand} rank --invited` : defaultRemoteCommand();
  const options = ['-T', '-o', 'BatchMode=yes', '-o', 'ConnectTimeout=15'];
  return {
    slots: slots.length,
    remote: hosts.some((host) => !isLoopback(host.replace(/.*@/, ''))),
    // By default sshd begins to turn callers away when ten are logging in.
    atOnce: 8,
    checkCount(ranks) {
      if (ranks > slots.length) throw new InputError(`${file} has ${slots.length} slots, too few for ${ranks} ranks.`);
    },
    hostFor(rank, misses) {
      if (misses === 0) return slots[rank];
      // The ranks of a host that is down spread over the others.
      const others = hosts.filter((host) => host !== slots[rank]);
      return others[(rank + misses) % others.length] ?? slots[rank];
    },
    // Detached, so that Ctrl-C does not cut the links before the checkpoint is written.
    start: (host) =>
      spawn('sh', ['-c', `exec ${ssh} "$@"`, 'sh', ...options, host, command], {
        env: { ...process.env, TETRAFLOW_TOKEN: undefined },
        stdio: STDIO,
        detached: true,
      }),
  };
}

export function chooseLauncher(options: RunOptions): Launcher {
  return options.hosts ? sshLauncher(options.hosts, options) : localLauncher();
}
