// Where an epoch begins: at a checkpoint, at the fields of an earlier result, or at the case's initial values.
import { existsSync, readFileSync, realpathSync } from 'node:fs';
import path from 'node:path';
import type { Case } from '../../case/load.js';
import { InputError } from '../../errors.js';
import { CheckpointStore } from '../../results/checkpoint-store.js';
import type { Checkpoint, CheckpointHeader, StoredState } from '../../results/checkpoint.js';
import { ResultFolder } from '../../results/folder.js';
import type { Emit } from '../status/events.js';
import type { Recorder } from '../recording/recorder.js';

export interface StartingPoint {
  /** For the whole mesh. */
  state?: StoredState;
  /** If the state is this run's own. */
  checkpoint?: { header: CheckpointHeader; name: string };
}

/** Whether a field of the state is one that the equations are solved for. */
export function isUnknown(name: string): boolean {
  return name === 'velocity' || name === 'pressure' || name.startsWith('scalar.');
}

function meshMismatch(theirs: CheckpointHeader['mesh'], ours: CheckpointHeader['mesh']): string | undefined {
  if (theirs.fingerprint === ours.fingerprint) return undefined;
  return theirs.tetrahedra === ours.tetrahedra
    ? 'is from another mesh, with as many tetrahedra but other points, connections or periodic patches'
    : `is from another mesh, with ${theirs.tetrahedra} tetrahedra where this one has ${ours.tetrahedra}`;
}

function caseMismatch({ mode, scalars }: CheckpointHeader, { problem }: Case): string | undefined {
  const advice = 'To start a new run from its fields, use initial.from and another --out';
  if (mode !== problem.time.mode) return `has time.mode ${mode}, but the case has ${problem.time.mode}. ${advice}`;
  const [theirs, ours] = [scalars, problem.scalars.map(({ name }) => name)].map((names) => names.join(', ') || 'none');
  return theirs === ours ? undefined : `has the scalars ${theirs}, but the case has ${ours}. ${advice}`;
}

export function earlierResultFolder({ data, folder }: Case): ResultFolder | undefined {
  const { from } = data.initial;
  return from === undefined ? undefined : new ResultFolder(path.isAbsolute(from) ? from : path.join(folder, from));
}

/** The checkpoint that `initial.from` leads to. */
export async function earlierCheckpoint(
  definition: Case,
  source: ResultFolder,
  warn: (message: string) => void,
): Promise<Checkpoint & { name: string }> {
  const checkpoint = await new CheckpointStore(source).newest(warn);
  if (checkpoint) return checkpoint;
  const fault = existsSync(source.path) ? 'holds no good checkpoint' : 'does not exist';
  throw new InputError(`${definition.problem.source}: initial.from: ${source.path} ${fault}.`);
}

async function earlierFields(
  definition: Case,
  recorder: Recorder,
  warn: (message: string) => void,
): Promise<StoredState | undefined> {
  const source = earlierResultFolder(definition);
  if (!source) return undefined;
  const where = `${definition.problem.source}: initial.from`;
  const { header, state, name } = await earlierCheckpoint(definition, source, warn);
  if (existsSync(recorder.folder.path) && realpathSync(source.path) === realpathSync(recorder.folder.path))
    throw new InputError(`${where}: this run would replace ${source.path}, which it starts from. Use another --out.`);
  const mismatch = meshMismatch(header.mesh, recorder.mesh);
  if (mismatch) throw new InputError(`${where}: ${source.file(name)} ${mismatch}.`);
  const kept = Object.entries(state.numbers).filter(
    ([name]) => name === 'pressureUnits' || name.startsWith('windkessel.'),
  );
  return {
    step: 0,
    time: 0,
    numbers: Object.fromEntries(kept),
    fields: state.fields.filter(({ outline }) => isUnknown(outline.name)),
  };
}

function statusOfResults(folder: ResultFolder): unknown {
  try {
    return (JSON.parse(readFileSync(folder.file('summary.json'), 'utf8')) as { status?: unknown }).status;
  } catch {
    return undefined;
  }
}

/** A resume with no checkpoint starts afresh, unless that would destroy something of worth. */
function checkFreshStart({ folder, checkpoints }: Recorder, warn: (message: string) => void): void {
  const advice = 'Use --overwrite to start again.';
  if (checkpoints.list().length > 0)
    throw new InputError(`Cannot resume: every checkpoint in ${folder.path} is damaged. ${advice}`);
  if (['converged', 'finished', 'not-converged'].includes(String(statusOfResults(folder))))
    throw new InputError(`Cannot resume: ${folder.path} holds a complete run, but no checkpoint. ${advice}`);
  if (folder.used) warn(`${folder.path} has no checkpoint yet, so the run starts from the beginning.`);
}

export async function findStartingPoint(definition: Case, recorder: Recorder, emit: Emit): Promise<StartingPoint> {
  const warn = (message: string): void => emit({ event: 'warning', message });
  const found = recorder.continuable ? await recorder.checkpoints.newest(warn) : undefined;
  const { level } = recorder;
  if (level?.start && (found?.header.step ?? 0) <= level.firstStep) return { state: level.start };
  if (found) {
    const { header, state, name } = found;
    if (header.adapt && !level)
      throw new InputError(
        `Cannot resume: ${recorder.folder.file(name)} is from a run with adapt, which this case lacks.`,
      );
    for (const key of Object.keys(level?.arrays ?? {})) delete state.numbers[key];
    const mismatch = meshMismatch(header.mesh, recorder.mesh) ?? caseMismatch(header, definition);
    if (mismatch) throw new InputError(`Cannot resume: ${recorder.folder.file(name)} ${mismatch}.`);
    return { state, checkpoint: { header, name } };
  }
  if (recorder.continuable && !recorder.begun) checkFreshStart(recorder, warn);
  return { state: await earlierFields(definition, recorder, warn) };
}
