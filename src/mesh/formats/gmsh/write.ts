// Binary MSH 2.2, which every release of Gmsh and most converters read. The cells keep their order.
import { bytesOf } from '../../../comm/communicator.js';

interface Named {
  name: string;
  number?: number;
}

export interface GmshMesh {
  points: Float64Array;
  /** Triangles or tetrahedra. */
  dimension: number;
  cells: Int32Array;
  faceGroups: (Named & { corners: Int32Array })[];
  cellGroups: (Named & { cells: Int32Array })[];
}

/** By dimension: the line, the triangle and the tetrahedron. */
const TYPES = [15, 1, 2, 4];
/** Gmsh would save no cell that is in no group. */
const ALL_CELLS = 'fluid';

/** A group keeps its own number where it can. */
function tagsOf(groups: Named[]): number[] {
  const taken = new Set<number>();
  const kept = groups.map(({ number = 0 }) => (number > 0 && !taken.has(number) && taken.add(number) ? number : 0));
  let next = Math.max(0, ...kept);
  return kept.map((tag) => tag || ++next);
}

/** A block of one type: its head, then for each element its number, its group twice as group and entity, and its nodes. */
function block(
  dimension: number,
  first: number,
  tags: Int32Array,
  cornerOf: (n: number, k: number) => number,
): Uint8Array {
  const width = 4 + dimension;
  const numbers = new Int32Array(tags.length > 0 ? 3 + width * tags.length : 0);
  if (tags.length > 0) numbers.set([TYPES[dimension], tags.length, 2]);
  for (let n = 0, at = 3; n < tags.length; n++) {
    numbers[at++] = first + n;
    numbers[at++] = tags[n];
    numbers[at++] = tags[n];
    for (let k = 0; k <= dimension; k++) numbers[at++] = cornerOf(n, k) + 1;
  }
  return bytesOf(numbers);
}

export function* gmshParts({
  points,
  dimension,
  cells,
  faceGroups,
  cellGroups,
}: GmshMesh): Generator<string | Uint8Array> {
  const cellCount = cells.length / (dimension + 1);
  const named: Named[] = cellGroups.length > 0 ? cellGroups : [{ name: ALL_CELLS }];
  const [faceTags, cellTags] = [faceGroups, named].map(tagsOf);
  const names = [
    ...faceGroups.map(({ name }, n) => [dimension - 1, faceTags[n], name] as const),
    ...named.map(({ name }, n) => [dimension, cellTags[n], name] as const),
  ].map(([own, tag, name]) => `${own} ${tag} "${name.replace(/[\r\n]/g, ' ').replaceAll('"', "'")}"\n`);
  yield* ['$MeshFormat\n2.2 1 8\n', bytesOf(Int32Array.of(1)), '\n$EndMeshFormat\n'];
  yield `$PhysicalNames\n${names.length}\n${names.join('')}$EndPhysicalNames\n$Nodes\n${points.length / 3}\n`;
  const nodes = new DataView(new ArrayBuffer((28 * points.length) / 3));
  for (let n = 0; n < points.length / 3; n++) {
    nodes.setInt32(28 * n, n + 1, true);
    for (let k = 0; k < 3; k++) nodes.setFloat64(28 * n + 4 + 8 * k, points[3 * n + k], true);
  }
  yield bytesOf(nodes);

  // A cell stands once for each of its groups, in a row.
  const starts = new Int32Array(cellCount + 1);
  for (const group of cellGroups) for (const cell of group.cells) starts[cell + 1]++;
  for (let cell = 0; cell < cellCount; cell++) starts[cell + 1] = starts[cell] + Math.max(1, starts[cell + 1]);
  const listed = new Int32Array(starts[cellCount]);
  for (let cell = 0; cell < cellCount; cell++) listed.fill(cell, starts[cell], starts[cell + 1]);
  const tags = new Int32Array(listed.length).fill(cellGroups.length > 0 ? 0 : cellTags[0]);
  cellGroups.forEach((group, n) => group.cells.forEach((cell) => (tags[starts[cell]++] = cellTags[n])));

  const faceCount = faceGroups.reduce((sum, { corners }) => sum + corners.length / dimension, 0);
  yield `\n$EndNodes\n$Elements\n${faceCount + listed.length}\n`;
  let first = 1;
  for (const [group, { corners }] of faceGroups.entries()) {
    const own = new Int32Array(corners.length / dimension).fill(faceTags[group]);
    yield block(dimension - 1, first, own, (n, k) => corners[dimension * n + k]);
    first += own.length;
  }
  yield block(dimension, first, tags, (n, k) => cells[(dimension + 1) * listed[n] + k]);
  yield '\n$EndElements\n';
}
