import { existsSync, statSync } from 'node:fs';
import path from 'node:path';
import { InputError, quote } from '../../errors.js';
import type { Mesh } from '../mesh.js';
import { type Group, MeshBuilder, type ReadOptions } from './builder.js';
import { type Bytes, headOf, withBytes } from './bytes.js';
import { type Format, identify } from './identify.js';
import { Scanner } from './scanner.js';

const HEAD_BYTES = 4096;

type Reader = (bytes: Bytes, builder: MeshBuilder) => Promise<Group[]>;

/** Each is loaded when a file needs it. */
const READERS: Record<Format, Reader> = {
  gmsh: async (bytes, builder) => (await import('./gmsh/read.js')).parseGmsh(new Scanner(bytes), builder),
  su2: async (bytes, builder) => (await import('./su2.js')).parseSu2(new Scanner(bytes), builder),
  unv: async (bytes, builder) => (await import('./unv.js')).parseUnv(new Scanner(bytes), builder),
  fluent: async (bytes, builder) => (await import('./fluent/sections.js')).parseFluent(new Scanner(bytes), builder),
  vtu: async (bytes, builder) => (await import('./vtu/read.js')).parseVtu(bytes, builder),
  hdf5: async (bytes, builder) => (await import('./hdf5/read.js')).parseHdf5(bytes, builder),
};

async function assemble(builder: MeshBuilder, groups: Group[]): Promise<Mesh> {
  return builder.finish(groups, builder.needsSplitting ? (await import('./split/split.js')).splitCells : undefined);
}

/** Tells the format from the content, or says what the file is instead. */
export function formatOf(bytes: Bytes): Format {
  const { name, size } = bytes;
  if (size === 0) throw new InputError(`${name}: the file is empty.`);
  const head = headOf(bytes, HEAD_BYTES).toString('latin1');
  const kind = identify(name, head) ?? {
    is: `neither a Gmsh, SU2, Fluent, CGNS, MED, UNV nor VTU mesh: it starts with ${quote(head.trim().split(/[\r\n]/)[0])}`,
  };
  if ('is' in kind) throw new InputError(`${name}:1: this is ${kind.is}.`);
  return kind.format;
}

export async function parseMesh(bytes: Bytes, options: ReadOptions = {}): Promise<Mesh> {
  const builder = new MeshBuilder(bytes.name, options);
  return assemble(builder, await READERS[formatOf(bytes)](bytes, builder));
}

async function readFolder(given: string, options: ReadOptions): Promise<Mesh> {
  const [{ findPart, findPolyMesh }, { parsePolyMesh }] = await Promise.all([
    import('./openfoam/folder.js'),
    import('./openfoam/read.js'),
  ]);
  const { folder, notes } = findPolyMesh(given);
  const builder = new MeshBuilder(folder, options);
  builder.notes.push(...notes);
  const groups = await parsePolyMesh(async (name, use) => {
    const file = findPart(folder, name);
    return file === undefined ? undefined : withBytes(file, use);
  }, builder);
  return assemble(builder, groups);
}

/** The OpenFOAM folder that a path stands for: itself, or the case that an empty .foam file marks for ParaView. */
export function folderOf(file: string): string | undefined {
  if (!existsSync(file)) return undefined;
  return statSync(file).isDirectory() ? file : /\.(open)?foam$/i.test(file) ? path.dirname(file) : undefined;
}

/** A 2D mesh keeps its depth. */
export function scaleMesh({ points, plane }: Pick<Mesh, 'points' | 'plane'>, scale = 1): void {
  for (let i = 0; scale !== 1 && i < points.length; i++) if (!plane || i % 3 !== 2) points[i] *= scale;
}

/** Reads a mesh file or an OpenFOAM folder, and multiplies its coordinates by `scale`. */
export async function readMesh(file: string, scale = 1, options: ReadOptions = {}): Promise<Mesh> {
  const geometry = file.replace(/\.msh$/, '.geo');
  if (!existsSync(file) && existsSync(geometry))
    throw new InputError(`${file}: the mesh does not exist yet. Make it with: gmsh -3 ${geometry}`);
  const folder = folderOf(file);
  const mesh = await (folder ? readFolder(folder, options) : withBytes(file, (bytes) => parseMesh(bytes, options)));
  const { unit } = mesh;
  scaleMesh(mesh, scale);
  if (unit && scale === 1)
    mesh.notes.push(
      `The file gives its unit of length as ${unit} m. If that is right, the mesh's scale must be ${unit}.`,
    );
  return mesh;
}

/** Whether a path that may be a case or a mesh is to be read as a mesh. */
export async function looksLikeMesh(file: string): Promise<boolean> {
  if (folderOf(file) || /\.(msh\d*|su2|cas|h5|cgns|med|unv|vtu|gz|geo|stl)$/i.test(file)) return true;
  if (/\.(ya?ml|json)$/i.test(file) || !existsSync(file) || !statSync(file).isFile()) return false;
  return withBytes(file, (bytes) => {
    const kind = identify(file, headOf(bytes, HEAD_BYTES).toString('latin1'));
    return kind !== undefined && !('is' in kind && kind.is.startsWith('UTF-16'));
  });
}
