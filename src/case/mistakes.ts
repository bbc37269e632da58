import { InputError, printable } from '../errors.js';
import type { Path } from '../problem/reader.js';
import { fold } from './names.js';

export type { Path };
export type Complain = (path: Path, message: string) => void;

/** Where a case's keys were given. */
export interface Origin {
  /** The file, for messages. */
  source: string;
  /** The line of the key, or of the nearest one above it that is in the file. */
  lineOf(path: Path): number | undefined;
  /** Whether a --set gave the key. */
  isSet(path: Path): boolean;
}

const MOST_REPORTED = 25;

export function startsWith(path: Path, start: Path): boolean {
  return start.length <= path.length && start.every((key, depth) => fold(String(key)) === fold(String(path[depth])));
}

/** Such as "case.yaml:12: boundaries.inlet.velocity[0]". */
export function describePlace(origin: Origin, path: Path): string {
  const key = printable(
    path.map((part, depth) => (typeof part === 'number' ? `[${part}]` : depth > 0 ? `.${part}` : part)).join(''),
  );
  if (origin.isSet(path)) return `${origin.source}: --set ${key}`;
  const line = origin.lineOf(path);
  return `${origin.source}${line ? `:${line}` : ''}${key && `: ${key}`}`;
}

export function sentence(text: string): string {
  return /[.?]$/.test(text) ? text : `${text}.`;
}

/** Collects what is wrong with a case, so that all of it can be reported at once. */
export class Mistakes {
  readonly warnings: string[] = [];
  /** Vectors of two components, which are a mistake unless the mesh turns out to be 2D. */
  readonly shortVectors: Path[] = [];
  private readonly lineOfMessage = new Map<string, number>();
  private readonly spoilt: Path[] = [];

  constructor(private readonly origin: Origin) {}

  get any(): boolean {
    return this.lineOfMessage.size > 0;
  }

  /** What follows from a spoilt value is left unsaid. */
  readonly complain: Complain = (path, message) => {
    if (!this.isSpoilt(path)) this.add(path, message);
  };

  readonly warn: Complain = (path, message) => {
    this.warnings.push(`${describePlace(this.origin, path)}: ${sentence(message)}`);
  };

  /** A mistake after which the value cannot be used. */
  spoil(path: Path, message: string): undefined {
    if (this.isWithinSpoilt(path)) return;
    this.spoilt.push(path);
    this.add(path, message);
  }

  isWithinSpoilt(path: Path): boolean {
    return this.spoilt.some((other) => startsWith(path, other));
  }

  /** Whether this value, a part of it or what holds it was spoilt. */
  isSpoilt(path: Path): boolean {
    return this.isWithinSpoilt(path) || this.spoilt.some((other) => startsWith(other, path));
  }

  add(path: Path, message: string): void {
    this.addLine(`${describePlace(this.origin, path)}: ${sentence(message)}`, this.origin.lineOf(path));
  }

  addLine(message: string, line = 0): void {
    if (this.lineOfMessage.size === MOST_REPORTED) throw this.toError(['There may be more.']);
    this.lineOfMessage.set(message, line);
  }

  throwIfAny(): void {
    if (this.any) throw this.toError([]);
  }

  private toError(ending: string[]): InputError {
    const messages = [...this.lineOfMessage].sort((a, b) => a[1] - b[1]).map(([message]) => message);
    const heading = messages.length > 1 ? [`${messages.length} mistakes in the case:`] : [];
    return new InputError([...heading, ...messages, ...ending].join('\n'));
  }
}
