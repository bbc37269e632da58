import { makeBox } from '../mesh/box.js';
import type { ReadOptions } from '../mesh/formats/builder.js';
import { MOST_TETRAHEDRA, describeExcess } from '../mesh/formats/limits.js';
import type { Mesh } from '../mesh/mesh.js';
import { readMesh } from '../mesh/formats/read.js';
import type { Mistakes } from './mistakes.js';
import { findPatch } from './patches.js';
import type { CaseData } from './schema.js';
import { locateFile } from './text.js';

export function checkBox({ mesh }: CaseData, mistakes: Mistakes): void {
  if (typeof mesh === 'string' || !('box' in mesh) || mistakes.isSpoilt(['mesh'])) return;
  const { min, max, cells } = mesh.box;
  const tetrahedra = 6 * cells[0] * cells[1] * cells[2];
  if (min.some((low, axis) => low >= max[axis])) mistakes.spoil(['mesh', 'box'], 'max must exceed min on every axis');
  if (tetrahedra > MOST_TETRAHEDRA)
    mistakes.spoil(['mesh', 'box', 'cells'], describeExcess(tetrahedra, 'tetrahedra', MOST_TETRAHEDRA));
}

async function readSource({ mesh }: CaseData, folder: string, periodic: boolean): Promise<Mesh> {
  if (typeof mesh === 'object' && 'box' in mesh) return makeBox(mesh.box);
  const given: { file: string; scale: number } & ReadOptions =
    typeof mesh === 'string' ? { file: mesh, scale: 1 } : mesh;
  return readMesh(locateFile(folder, given.file), given.scale, { split: given.split, periodic });
}

/** Reads or makes the mesh that a case names. */
export async function loadMesh({ data, folder }: { data: CaseData; folder: string }): Promise<Mesh> {
  const names = Object.entries(data.boundaries).flatMap(([key, given]) =>
    'with' in given && given.type === 'periodic' ? [[key, String(given.with)]] : [],
  );
  const mesh = await readSource(data, folder, names.length > 0);
  if (names.length === 0) return mesh;
  const { widenPeriods } = await import('../mesh/thin-periods.js');
  const pairs = names.map((pair) => pair.map((name) => findPatch(mesh.groups, name)));
  return widenPeriods(
    mesh,
    pairs.flatMap(([from, to]) => (from && to && from !== to ? [[from, to]] : [])),
  );
}
