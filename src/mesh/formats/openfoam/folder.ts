// Finds the polyMesh that a path stands for.
import { existsSync, readdirSync, statSync } from 'node:fs';
import path from 'node:path';
import { InputError, describeFileError } from '../../../errors.js';

export const DECOMPOSED = 'a decomposed OpenFOAM case; join it with reconstructParMesh -constant, or reconstructPar';

/** The file of a polyMesh with this name, gzipped or not. */
export function findPart(folder: string, name: string): string | undefined {
  return [name, `${name}.gz`]
    .map((file) => path.join(folder, file))
    .find((file) => statSync(file, { throwIfNoEntry: false })?.isFile());
}

function isPolyMesh(folder: string): boolean {
  return isFolder(folder) && findPart(folder, 'faces') !== undefined;
}

export function isFolder(file: string): boolean {
  return existsSync(file) && statSync(file).isDirectory();
}

function explainAbsence(given: string, names: string[]): string {
  if (names.some((name) => /^processors?\d/.test(name))) return `this is ${DECOMPOSED}`;
  const constant = isFolder(path.join(given, 'constant')) ? path.join(given, 'constant') : given;
  const regions = readdirSync(constant)
    .map((name) => path.join(constant, name, 'polyMesh'))
    .filter(isPolyMesh);
  if (regions.length > 0) return `this OpenFOAM case has a mesh for each region; give one of ${regions.join(', ')}`;
  if (names.includes('system') || names.includes('blockMeshDict'))
    return 'this OpenFOAM case has no constant/polyMesh yet; make it with blockMesh';
  return 'cannot read the mesh: it is a folder, and neither an OpenFOAM case nor a polyMesh with its faces';
}

/** From a case, its constant folder or the polyMesh itself. The notes say where the case has another mesh. */
export function findPolyMesh(given: string): { folder: string; notes: string[] } {
  try {
    const names = readdirSync(given);
    const folder = [given, path.join(given, 'constant', 'polyMesh'), path.join(given, 'polyMesh')].find(isPolyMesh);
    if (!folder) throw new InputError(`${given}: ${explainAbsence(given, names)}.`);
    const [latest] = names
      .filter((name) => Number(name) >= 0 && isPolyMesh(path.join(given, name, 'polyMesh')))
      .sort((a, b) => Number(b) - Number(a));
    const notes = [
      latest &&
        `The mesh is read from constant, but time ${latest} has a later one. For that, give ${path.join(given, latest, 'polyMesh')}.`,
      names.some((name) => /^processors?\d/.test(name)) &&
        'The case is also decomposed. If snappyHexMesh ran in parallel, constant has only its background mesh: run reconstructParMesh -constant.',
    ];
    return { folder, notes: notes.filter((note) => typeof note === 'string') };
  } catch (error) {
    if (!(error as NodeJS.ErrnoException).syscall) throw error;
    throw new InputError(`${given}: cannot read the mesh: ${describeFileError(error)}.`);
  }
}
