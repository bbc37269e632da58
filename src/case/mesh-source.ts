import path from 'node:path';
import { makeBox } from '../mesh/box.js';
import { MOST_TETRAHEDRA, describeExcess } from '../mesh/formats/limits.js';
import type { Mesh } from '../mesh/mesh.js';
import { readMesh } from '../mesh/formats/read.js';
import type { Mistakes } from './mistakes.js';
import type { CaseData } from './schema.js';

export function checkBox({ mesh }: CaseData, mistakes: Mistakes): void {
  if (typeof mesh === 'string' || !('box' in mesh) || mistakes.isSpoilt(['mesh'])) return;
  const { min, max, cells } = mesh.box;
  const tetrahedra = 6 * cells[0] * cells[1] * cells[2];
  if (min.some((low, axis) => low >= max[axis])) mistakes.spoil(['mesh', 'box'], 'max must exceed min on every axis');
  if (tetrahedra > MOST_TETRAHEDRA)
    mistakes.spoil(['mesh', 'box', 'cells'], describeExcess(tetrahedra, 'tetrahedra', MOST_TETRAHEDRA));
}

/** Reads or makes the mesh that a case names. */
export async function loadMesh({ data: { mesh }, folder }: { data: CaseData; folder: string }): Promise<Mesh> {
  if (typeof mesh === 'object' && 'box' in mesh) return makeBox(mesh.box);
  const { file, scale } = typeof mesh === 'string' ? { file: mesh, scale: 1 } : mesh;
  // A case that was written on Windows may part its folders with backslashes.
  const portable = file.replaceAll('\\', '/');
  return readMesh(path.isAbsolute(portable) ? portable : path.join(folder, portable), scale);
}
