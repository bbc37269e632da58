/** A failure that is reported as one message, without a stack trace. */
export class TetraflowError extends Error {
  constructor(
    message: string,
    readonly exitCode: number,
  ) {
    super(message);
    this.name = new.target.name;
  }
}

/** The case, the mesh or the options cannot be used as given. */
export class InputError extends TetraflowError {
  constructor(message: string) {
    super(message, 2);
  }
}

/** The ranks could not be started, or were lost. */
export class ClusterError extends TetraflowError {
  constructor(message: string) {
    super(message, 4);
  }
}

export const DECIMAL_COMMA = 'decimals take a point, not a comma';

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

const FILE_PROBLEMS: Record<string, string> = {
  ENOENT: 'no such file or folder',
  EACCES: 'permission denied',
  EEXIST: 'it exists already',
  EISDIR: 'it is a folder',
  ENOTDIR: 'part of the path is not a folder',
  ENOSPC: 'the disk is full',
  EROFS: 'the file system is read-only',
};

/** A system error's cause in plain words. */
export function describeFileError(error: unknown): string {
  return FILE_PROBLEMS[(error as NodeJS.ErrnoException).code ?? ''] ?? messageOf(error);
}

/** Six digits, or five decimals where that is more, so that places far from the origin can be told apart. */
export function formatPoint(point: ArrayLike<number>): string {
  const round = (value: number): string => (Math.abs(value) < 10 ? value.toPrecision(6) : value.toFixed(5));
  return `(${Array.from(point, (value) => Number(round(value))).join(', ')})`;
}

/** Writes control characters as escapes, so that a file's text cannot steer a terminal. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, (character) => `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`);
}

/** The start of some text from a user's file, for a message. */
export function quote(text: string): string {
  return `"${printable(text.length > 60 ? `${text.slice(0, 60)}…` : text)}"`;
}
