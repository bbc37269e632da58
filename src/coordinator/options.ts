import { InputError } from '../errors.js';
import type { RunEvent } from './status/events.js';

export interface RunOptions {
  /** By default, as many as suit the cores and the mesh, or as the host file has slots. */
  ranks?: number;
  /** If ranks are still missing after `wait`, the run goes on with those that it has, down to this many. */
  minRanks?: number;
  /** The result folder; by default results/<case name>. */
  out?: string;
  /** Changes to the case, each as `a.b=VALUE` with VALUE in YAML. */
  set?: string[];
  /** Replace the results that the folder holds. */
  overwrite?: boolean;
  /** Continue from the folder's newest good checkpoint, or start if it has none yet. */
  resume?: boolean;
  /** An MPI-style host file. The ranks are started on those hosts, over ssh. */
  hosts?: string;
  /** The ssh command, with its options. */
  ssh?: string;
  /** The shell command that stands for tetraflow on the hosts. */
  remoteCommand?: string;
  /** HOST:PORT for the ranks, /healthz and /metrics. By default a free port, on loopback unless hosts need more. */
  listen?: string;
  /** This machine's address, for ranks that cannot work it out. */
  advertise?: string;
  /** `auto`, the default, uses shared memory between ranks of one machine, and WebSockets between the others. */
  transport?: (typeof TRANSPORTS)[number];
  /** PEM files. A certificate and its key turn on TLS for every link. */
  tlsCert?: string;
  tlsKey?: string;
  tlsCa?: string;
  /** Seconds of silence after which a rank counts as lost; 15 by default. */
  timeout?: number;
  /** Seconds to wait for a missing rank; 300 by default. */
  wait?: number;
  /** Recoveries allowed between one checkpoint and the next; 5 by default. */
  retries?: number;
  /**
   * Ends the run after the present step, with its results, a checkpoint and the status `interrupted`. Before the
   * ranks have begun there is nothing to keep, and the run rejects with the signal's reason.
   */
  signal?: AbortSignal;
  /** If this throws, the run ends as for `signal`, and then rejects with the error. */
  onEvent?(event: RunEvent): void;
}

export const TRANSPORTS = ['auto', 'websocket'] as const;
export const DEFAULT_RETRIES = 5;
/** Below this many tetrahedra a rank, messages cost more than another core gains. */
const TETRAHEDRA_PER_RANK = 15_000;

export function defaultRanks(tetrahedra: number, cores: number): number {
  return Math.min(cores, Math.ceil(tetrahedra / TETRAHEDRA_PER_RANK));
}

export function checkMinRanks({ minRanks, ranks }: Pick<RunOptions, 'minRanks' | 'ranks'>): void {
  if (minRanks && ranks && minRanks > ranks)
    throw new InputError(`--min-ranks ${minRanks} is more than --ranks ${ranks}.`);
}

export function checkOptions(options: RunOptions): void {
  const require = (key: keyof RunOptions, kind: string, holds: (value: number) => boolean): void => {
    const value = options[key];
    if (value !== undefined && !(typeof value === 'number' && holds(value)))
      throw new InputError(`${key} must be ${kind}, not ${String(value)}.`);
  };
  for (const key of ['ranks', 'minRanks'] as const)
    require(key, 'a whole number above zero', (value) => Number.isInteger(value) && value > 0);
  checkMinRanks(options);
  require('retries', 'a whole number', (value) => Number.isInteger(value) && value >= 0);
  require('timeout', 'at least 0.5 seconds', (value) => Number.isFinite(value) && value >= 0.5);
  require('wait', 'a number of seconds above zero', (value) => value > 0);
  const { set = [], transport = 'auto' } = options;
  if (!TRANSPORTS.includes(transport))
    throw new InputError(`transport must be ${TRANSPORTS.join(' or ')}, not ${String(transport)}.`);
  if (!Array.isArray(set) || set.some((change) => typeof change !== 'string'))
    throw new InputError("set must be a list of texts, such as ['time.end=2'].");
  if (options.resume && options.overwrite)
    throw new InputError('--resume continues the results and --overwrite replaces them: choose one.');
  if (!options.tlsCert !== !options.tlsKey || (options.tlsCa && !options.tlsCert))
    throw new InputError('TLS needs both --tls-cert and --tls-key.');
  if (!options.hosts && (options.ssh || options.remoteCommand))
    throw new InputError('--ssh and --remote-command need --hosts.');
}
