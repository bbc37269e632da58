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

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

const FILE_PROBLEMS: Record<string, string> = {
  ENOENT: 'no such file or folder',
  EACCES: 'permission denied',
  EISDIR: 'it is a folder',
  ENOTDIR: 'part of the path is not a folder',
  ENOSPC: 'the disk is full',
  EROFS: 'the file system is read-only',
};

/** A system error's cause in plain words. */
export function describeFileError(error: unknown): string {
  return FILE_PROBLEMS[(error as NodeJS.ErrnoException).code ?? ''] ?? messageOf(error);
}

export function formatPoint(point: ArrayLike<number>): string {
  return `(${Array.from(point, (value) => Number(value.toPrecision(6))).join(', ')})`;
}
