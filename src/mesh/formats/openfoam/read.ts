// OpenFOAM's polyMesh: faces that point from their owner to their neighbour, with the patches' faces last.
import { quote } from '../../../errors.js';
import { IndexSet } from '../../large-collections.js';
import type { BoundaryKind } from '../../mesh.js';
import type { Group, MeshBuilder } from '../builder.js';
import type { Bytes } from '../bytes.js';
import { ElementSet } from '../elements.js';
import { listFacesOfCells } from '../face-mesh.js';
import { Scanner } from '../scanner.js';
import { POLYGON, POLYHEDRON, type Shape } from '../shapes.js';
import { DECOMPOSED } from './folder.js';
import { type Dictionary, FoamFile } from './lists.js';

/** Lends the bytes of one of the polyMesh's files, or resolves to undefined if there is none of that name. */
export type PartOpener = <T>(name: string, use: (bytes: Bytes) => T) => Promise<T | undefined>;

const KINDS: [RegExp, BoundaryKind][] = [
  [/wall/i, 'wall'],
  [/^symmetry/, 'symmetry'],
  [/^empty$/, 'empty'],
  [/^wedge$/, 'wedge'],
  [/^cyclic(Slip)?$/, 'periodic'],
  [/^(cyclic|nonConformal)/, 'interface'],
  [/inlet/i, 'inlet'],
  [/outlet/i, 'outlet'],
];

function setOf(shape: Shape, members: Iterable<number>): ElementSet[] {
  const set = new ElementSet();
  const runs = set.of(shape);
  for (const member of members) runs.add(member);
  return [set];
}

function listPatches(builder: MeshBuilder, patches: [string, Dictionary][], neighbours: Int32Array): Group[] {
  const faceCount = builder.elements.polygons.count;
  let reached = 0;
  return patches.map(([name, { words }]) => {
    const [type, first, count] = [words.get('type') ?? '', Number(words.get('startFace')), Number(words.get('nFaces'))];
    if (type.startsWith('processor')) builder.fail(`this is one part of ${DECOMPOSED}`);
    const fits = Number.isInteger(first) && Number.isInteger(count) && count >= 0 && first + count <= faceCount;
    if (!fits || (count > 0 && (first < reached || neighbours[first] >= 0)))
      builder.fail(`the nFaces and startFace of the patch ${quote(name)} do not fit the ${faceCount} faces`);
    if (count > 0) reached = first + count;
    // Old cases say in physicalType what a plain patch is for.
    const stated = type === 'patch' ? (words.get('physicalType') ?? '') : type;
    const kind = KINDS.find(([pattern]) => pattern.test(stated))?.[1];
    const set = new ElementSet();
    set.of(POLYGON).add(first, count);
    // A cyclic pair on the same points is a fan or a porous jump, and lets the flow through.
    return { name, kind, partner: words.get('neighbourPatch'), closed: kind !== 'periodic', parts: [set] };
  });
}

export async function parsePolyMesh(open: PartOpener, builder: MeshBuilder): Promise<Group[]> {
  const { polygons, polyhedra } = builder.elements;
  const optional = <T>(name: string, read: (file: FoamFile) => T): Promise<T | undefined> =>
    open(name, (bytes) => read(new FoamFile(new Scanner(bytes), polygons.count)));
  const required = async <T>(name: string, read: (file: FoamFile) => T): Promise<T> =>
    (await optional(name, (file) => [read(file)]))?.[0] ?? builder.fail(`the polyMesh has no file ${quote(name)}`);

  const patches = await required('boundary', (file) => file.namedDictionaries());
  await required('points', (file) => (file.points(builder.points), true));
  await required('faces', (file) => (file.faces(polygons), true));
  const owners = await required('owner', (file) => file.labels());
  const neighbours = await required('neighbour', (file) => file.labels());
  if (owners.length > polygons.count || neighbours.length > owners.length)
    builder.fail(`there are ${polygons.count} faces, but ${owners.length} owners and ${neighbours.length} neighbours`);
  const highest = (cells: Int32Array): number => cells.reduce((most, cell) => Math.max(most, cell), -1);
  const cellCount = Math.max(highest(owners), highest(neighbours)) + 1;
  if (cellCount > owners.length)
    builder.fail(`a face borders on cell ${cellCount - 1}, but there are only ${owners.length} faces`);
  listFacesOfCells({ owners, neighbours, cellCount }, polyhedra);

  const groups = listPatches(builder, patches, neighbours);
  const taken = new Set(groups.map(({ name }) => name));
  for (const [part, shape, count] of [
    ['faceZones', POLYGON, owners.length],
    ['cellZones', POLYHEDRON, cellCount],
  ] as const) {
    for (const [name, { labels = new Int32Array(0) }] of (await optional(part, (file) => file.namedDictionaries())) ??
      []) {
      if (labels.some((label) => label < 0 || label >= count))
        builder.fail(`the zone ${quote(name)} holds a label beyond the mesh`);
      // The patches have the boundary's faces already.
      const members = shape === POLYGON ? labels.filter((face) => neighbours[face] >= 0) : labels;
      groups.push({
        name: shape === POLYGON && taken.has(name) ? `${name}-zone` : name,
        parts: setOf(shape, new IndexSet(count, [members.sort()]).values),
      });
    }
  }
  builder.hasVolumes = true;
  return groups;
}
