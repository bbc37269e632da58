// The files that a run needs and a ConfigMap cannot hold. The user copies them to the volume.
import { createHash } from 'node:crypto';
import { createReadStream, lstatSync, readdirSync, realpathSync, statSync } from 'node:fs';
import path from 'node:path';
import type { Case } from '../case/load.js';
import { locateFile } from '../case/text.js';
import { earlierCheckpoint, earlierResultFolder } from '../coordinator/epochs/starting-point.js';
import { findPolyMesh } from '../mesh/formats/openfoam/folder.js';
import { folderOf } from '../mesh/formats/read.js';

export const DATA = '/data';

export interface Upload {
  from: string;
  to: string;
  sha256: string;
}

export async function upload(from: string, name: string): Promise<Upload> {
  const hash = createHash('sha256');
  for await (const chunk of createReadStream(from)) hash.update(chunk as Buffer);
  // kubectl cp would copy a link, and not what it leads to.
  const source = lstatSync(from).isSymbolicLink() ? realpathSync(from) : from;
  return { from: source, to: `${DATA}/${name}`, sha256: hash.digest('hex') };
}

function plainName(file: string): string {
  return path.basename(file).replace(/[^\w.-]/g, '_');
}

/** Of an OpenFOAM case, only the mesh goes: the rest may be results of any size. */
async function relocateMesh(source: string): Promise<{ uploads: Upload[]; file: string }> {
  const foamCase = folderOf(source);
  if (foamCase === undefined) {
    const only = await upload(source, `mesh/${plainName(source)}`);
    return { uploads: [only], file: only.to };
  }
  const { folder } = findPolyMesh(foamCase);
  const uploads: Upload[] = [];
  for (const name of readdirSync(folder).sort()) {
    const file = path.join(folder, name);
    if (statSync(file, { throwIfNoEntry: false })?.isFile())
      uploads.push(await upload(file, `mesh/polyMesh/${plainName(name)}`));
  }
  return { uploads, file: `${DATA}/mesh/polyMesh` };
}

/** The files that the case names, and the settings that point it at their copies. */
export async function relocateFiles(definition: Case): Promise<{ uploads: Upload[]; set: string[] }> {
  const { mesh, tables } = definition.data;
  const [uploads, set]: [Upload[], string[]] = [[], []];
  if (typeof mesh === 'string' || 'file' in mesh) {
    const given = typeof mesh === 'string' ? { file: mesh } : mesh;
    const moved = await relocateMesh(locateFile(definition.folder, given.file));
    uploads.push(...moved.uploads);
    set.push(`mesh=${JSON.stringify({ ...given, file: moved.file })}`);
  }
  for (const [n, [name, { file }]] of Object.entries(tables).entries()) {
    if (file === undefined) continue;
    const source = locateFile(definition.folder, file);
    // Files in different folders may share a name.
    const copy = await upload(source, `tables/${n + 1}-${plainName(source)}`);
    uploads.push(copy);
    set.push(`tables.${name}.file=${copy.to}`);
  }
  const earlier = earlierResultFolder(definition);
  if (earlier) {
    const { name } = await earlierCheckpoint(definition, earlier, () => {});
    uploads.push(await upload(earlier.file(name), `initial/${name}`));
    set.push(`initial.from=${DATA}/initial`);
  }
  return { uploads, set };
}
