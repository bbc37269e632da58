import { readFile } from 'node:fs/promises';
import { InputError, describeFileError } from '../errors.js';
import { parseGmsh } from './gmsh.js';
import type { Mesh } from './mesh.js';

/** Reads a mesh file, and multiplies its coordinates by `scale`. */
export async function readMesh(file: string, scale = 1): Promise<Mesh> {
  const bytes = await readFile(file).catch((error: unknown) => {
    throw new InputError(`${file}: cannot read the mesh: ${describeFileError(error)}.`);
  });
  const mesh = parseGmsh(bytes, file);
  if (scale !== 1) for (let i = 0; i < mesh.points.length; i++) mesh.points[i] *= scale;
  return mesh;
}
