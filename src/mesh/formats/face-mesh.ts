// Fluent, OpenFOAM and some CGNS files list faces with the cells on either side, and no cells.
import { formatPoint } from '../../errors.js';
import { centroid } from '../mesh.js';
import type { MeshBuilder } from './builder.js';
import type { Rows } from './elements.js';
import { LINE, POLYGON, POLYHEDRON, type Shape } from './shapes.js';

export interface Neighbours {
  /** Per face, the cell that it faces out of and the one that it faces into; negative for none. */
  owners: Int32Array;
  neighbours: Int32Array;
  cellCount: number;
}

/** The shapes that the faces and the cells of such a mesh have. */
export function shapesIn(dimension: number): { face: Shape; cell: Shape } {
  return dimension === 3 ? { face: POLYGON, cell: POLYHEDRON } : { face: LINE, cell: POLYGON };
}

/** Adds a row of faces for each cell, numbered from `firstFace`; as ~face for one that faces into the cell. */
export function listFacesOfCells({ owners, neighbours, cellCount }: Neighbours, rows: Rows, firstFace = 0): void {
  const next = new Int32Array(cellCount + 1);
  for (const cells of [owners, neighbours])
    for (let face = 0; face < cells.length; face++) if (cells[face] >= 0) next[cells[face] + 1]++;
  next[0] = rows.items.length;
  for (let cell = 1; cell <= cellCount; cell++) next[cell] += next[cell - 1];
  rows.starts.append(next.subarray(1));
  rows.items.extend(next[cellCount] - next[0]);
  const { values } = rows.items;
  for (let face = 0; face < owners.length; face++) {
    if (owners[face] >= 0) values[next[owners[face]]++] = firstFace + face;
    if (neighbours[face] >= 0) values[next[neighbours[face]]++] = ~(firstFace + face);
  }
}

/** Adds the polygon that some of the builder's lines go round. */
export function addRing(builder: MeshBuilder, edges: Int32Array): void {
  const { polygons } = builder.elements;
  const { values } = builder.elements.of(LINE);
  const ends = Array.from(edges, (edge) => (edge < 0 ? ~edge : edge)).flatMap((edge) => [
    values[2 * edge],
    values[2 * edge + 1],
  ]);
  const left = [...ends];
  let [point] = ends;
  for (let at = left.indexOf(point); at >= 0; at = left.indexOf(point)) {
    polygons.items.push(point);
    point = left[at ^ 1];
    left.splice(at & ~1, 2);
  }
  polygons.endRow();
  if (left.length === 0 && point === ends[0]) return;
  const where = formatPoint(centroid(builder.points.values, ends).slice(0, 2));
  builder.fail(`the cell at ${where} does not close: its edges leave a gap`);
}
