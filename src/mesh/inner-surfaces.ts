import { LargeMap } from './large-collections.js';
import { OBLIQUE, measureTetrahedron, outwardCorners } from './mesh.js';

interface Tetrahedra {
  points: Float64Array;
  tetrahedra: Int32Array;
  twinOfSide: Int32Array;
}

/** For each face, its neighbours over edges that just two faces share; as ~neighbour if the two disagree in sense. */
function linkFaces({ points, tetrahedra }: Tetrahedra, sides: Int32Array): number[][] {
  const usersOfEdge = new LargeMap<number, number[]>();
  sides.forEach((side, face) => {
    const corners = outwardCorners(tetrahedra, side);
    corners.forEach((from, k) => {
      const to = corners[(k + 1) % 3];
      const key = Math.min(from, to) * (points.length / 3) + Math.max(from, to);
      if (!usersOfEdge.has(key)) usersOfEdge.set(key, []);
      usersOfEdge.get(key)!.push(2 * face + Number(from < to));
    });
  });
  const links = Array.from(sides, (): number[] => []);
  for (const users of usersOfEdge.values()) {
    if (users.length !== 2) continue;
    const [a, b] = users;
    const agree = (a ^ b) & 1;
    links[a >> 1].push(agree ? b >> 1 : ~(b >> 1));
    links[b >> 1].push(agree ? a >> 1 : ~(a >> 1));
  }
  return links;
}

/** Whether a sheet's normals point along the axes or, if it is closed, out of what it encloses. */
function facesForward({ points, tetrahedra }: Tetrahedra, sides: number[]): boolean {
  const areas = new Float64Array(12);
  let [along, size, enclosed] = [0, 0, 0];
  for (const side of sides) {
    measureTetrahedron(points, tetrahedra, side >> 2, areas);
    const [corner] = outwardCorners(tetrahedra, side);
    for (let axis = 0; axis < 3; axis++) {
      const area = areas[3 * (side & 3) + axis];
      along += area * OBLIQUE[axis];
      size += Math.abs(area);
      enclosed += area * (points[3 * corner + axis] - points[3 * tetrahedra[sides[0] & ~3] + axis]);
    }
  }
  return (Math.abs(along) > 1e-6 * size ? along : enclosed) > 0;
}

/** Given either side of some inner faces, chooses those that lie behind each connected sheet. */
export function orientSurface(mesh: Tetrahedra, given: Int32Array): Int32Array {
  const links = linkFaces(mesh, given);
  const sides = new Int32Array(given.length).fill(-1);
  for (let seed = 0; seed < given.length; seed++) {
    if (sides[seed] >= 0) continue;
    sides[seed] = given[seed];
    const sheet = [seed];
    for (const face of sheet) {
      for (const link of links[face]) {
        const next = link < 0 ? ~link : link;
        if (sides[next] >= 0) continue;
        const kept = (sides[face] === given[face]) === link >= 0;
        sides[next] = kept ? given[next] : mesh.twinOfSide[given[next]];
        sheet.push(next);
      }
    }
    const chosen = sheet.map((face) => sides[face]);
    if (!facesForward(mesh, chosen)) for (const face of sheet) sides[face] = mesh.twinOfSide[sides[face]];
  }
  return sides.sort();
}
