import type { Group, MeshBuilder } from '../builder.js';
import type { Bytes } from '../bytes.js';
import { isCgns, parseCgns } from '../cgns/read.js';
import { parseFluentHdf5 } from '../fluent/hdf5.js';
import { parseMed } from '../med.js';
import { loadHdf5 } from './load.js';
import type { Node } from './tree.js';

/** Three formats are kept in HDF5, and differ in what lies at its root. */
export function parseTree(root: Node, builder: MeshBuilder): Group[] {
  const { children } = root;
  if (isCgns(root)) return parseCgns(root, builder);
  if (children.has('ENS_MAA')) return parseMed(root, builder);
  if (children.has('meshes')) return parseFluentHdf5(root, builder);
  if (children.has('results')) builder.fail('this is a Fluent data file, with no mesh; give the .cas.h5 beside it');
  builder.fail('this HDF5 file holds no CGNS, MED or Fluent mesh; export the mesh in one of those formats');
}

export async function parseHdf5(bytes: Bytes, builder: MeshBuilder): Promise<Group[]> {
  return parseTree(await loadHdf5(bytes), builder);
}
