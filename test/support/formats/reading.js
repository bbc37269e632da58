import { mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { MeshBuilder } from '../../../dist/mesh/formats/builder.js';
import { bytesInMemory } from '../../../dist/mesh/formats/bytes.js';
import { parseTree } from '../../../dist/mesh/formats/hdf5/read.js';
import { parsePolyMesh } from '../../../dist/mesh/formats/openfoam/read.js';
import { splitCells } from '../../../dist/mesh/formats/split/split.js';
import { buildTopology } from '../../../dist/mesh/topology.js';
import { topologyOf } from '../meshes.js';

/** From a file's bytes, an HDF5 tree or the files of a polyMesh, all in memory. */
export async function readAny(content, options = {}) {
  if (Buffer.isBuffer(content)) return topologyOf(content, { windowSize: 1024, ...options });
  const builder = new MeshBuilder('test.msh', options);
  const open = async (name, use) => content[name] && use(bytesInMemory('test.msh', content[name]));
  const groups = content.children ? parseTree(content, builder) : await parsePolyMesh(open, builder);
  return buildTopology(builder.finish(groups, splitCells));
}

export function saveFiles(folder, files) {
  mkdirSync(folder, { recursive: true });
  for (const [name, content] of Object.entries(files)) writeFileSync(path.join(folder, name), content);
  return folder;
}
