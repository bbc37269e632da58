// Some files mark a boundary by its points.
import { LargeMap } from '../large-collections.js';
import type { MeshBuilder } from './builder.js';
import { ElementSet } from './elements.js';
import { LINE, POLYGON, POLYHEDRON } from './shapes.js';

/** Calls `visit` with the corners of each face of each cell. */
function forEachFace({ elements, dimension }: MeshBuilder, visit: (corners: number[]) => void): void {
  for (const shape of elements.shapes(dimension)) {
    for (let cell = 0; cell < elements.count(shape); cell++) {
      if (shape === POLYHEDRON) {
        for (const face of elements.polyhedra.row(cell)) visit([...elements.polygons.row(face < 0 ? ~face : face)]);
        continue;
      }
      const corners = elements.cornersOf(shape, cell);
      if (dimension === 2) corners.forEach((corner, k) => visit([corner, corners[(k + 1) % corners.length]]));
      else for (const face of shape.faces) visit(face.map((k) => corners[k]));
    }
  }
}

/** For each list of points: the boundary faces whose corners are all in it. They are added to the builder. */
export function facesOnPoints(builder: MeshBuilder, lists: ArrayLike<number>[]): ElementSet[] {
  if (lists.length === 0) return [];
  const listsOfPoint = new LargeMap<number, number[]>();
  lists.forEach((points, list) => {
    for (let k = 0; k < points.length; k++) {
      const holders = listsOfPoint.get(points[k]);
      if (!holders) listsOfPoint.set(points[k], [list]);
      else if (holders.at(-1) !== list) holders.push(list);
    }
  });
  const single = new LargeMap<string, number[]>();
  forEachFace(builder, (corners) => {
    if (corners.length === 0 || !corners.every((corner) => listsOfPoint.has(corner))) return;
    const key = corners.toSorted((a, b) => a - b).join();
    if (!single.delete(key)) single.set(key, corners);
  });
  const shape = builder.dimension === 2 ? LINE : POLYGON;
  const sets = lists.map(() => new ElementSet());
  for (const corners of single.values()) {
    const holders = listsOfPoint
      .get(corners[0])!
      .filter((list) => corners.every((corner) => listsOfPoint.get(corner)!.includes(list)));
    if (holders.length === 0) continue;
    // A face in the corner of a small patch also has all its points on the rim of the larger one around it.
    const smallest = holders.reduce((a, b) => (lists[b].length < lists[a].length ? b : a));
    sets[smallest].of(shape).add(builder.elements.add(shape, corners));
  }
  return sets;
}
