import { existsSync, statSync } from 'node:fs';
import { InputError, quote } from '../../errors.js';
import { type Bytes, headOf, withBytes } from './bytes.js';
import { parseGmsh } from './gmsh/read.js';
import { identify } from './identify.js';
import type { Mesh } from '../mesh.js';
import { Scanner } from './scanner.js';
import { parseSu2 } from './su2.js';

const HEAD_BYTES = 4096;

/** Tells the format from the content, and reads it. */
export function parseMesh(bytes: Bytes, windowSize?: number): Mesh {
  const { name, size } = bytes;
  if (size === 0) throw new InputError(`${name}: the file is empty.`);
  const head = headOf(bytes, HEAD_BYTES).toString('latin1');
  const kind = identify(name, head) ?? {
    is: `neither a Gmsh (.msh) nor an SU2 (.su2) mesh: it starts with ${quote(head.trim().split(/[\r\n]/)[0])}`,
  };
  if ('is' in kind) throw new InputError(`${name}:1: this is ${kind.is}.`);
  return (kind.format === 'gmsh' ? parseGmsh : parseSu2)(new Scanner(bytes, windowSize), name);
}

/** Reads a mesh file, and multiplies its coordinates by `scale`. */
export async function readMesh(file: string, scale = 1): Promise<Mesh> {
  const geometry = file.replace(/\.msh$/, '.geo');
  if (!existsSync(file) && existsSync(geometry))
    throw new InputError(`${file}: the mesh does not exist yet. Make it with: gmsh -3 ${geometry}`);
  const mesh = await withBytes(file, parseMesh);
  if (scale !== 1) for (let i = 0; i < mesh.points.length; i++) mesh.points[i] *= scale;
  return mesh;
}

/** Whether a file that may be a case or a mesh is to be read as a mesh. */
export async function looksLikeMesh(file: string): Promise<boolean> {
  if (/\.(msh\d*|su2|gz|geo|stl)$/i.test(file)) return true;
  if (/\.(ya?ml|json)$/i.test(file) || !existsSync(file) || !statSync(file).isFile()) return false;
  return withBytes(file, (bytes) => {
    const kind = identify(file, headOf(bytes, HEAD_BYTES).toString('latin1'));
    return kind !== undefined && !('is' in kind && kind.is.startsWith('UTF-16'));
  });
}
