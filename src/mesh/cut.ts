// Parts a mesh along inner faces, which become boundary faces on both sides.
import { DisjointSets } from './disjoint-sets.js';
import { List } from './formats/list.js';
import { IndexSet } from './large-collections.js';
import { type FaceGroup, cornersOfSide, outwardCorners } from './mesh.js';

interface Tetrahedra {
  points: Float64Array;
  tetrahedra: Int32Array;
  twinOfSide: Int32Array;
}

/**
 * Changes `tetrahedra` and `twinOfSide` in place, and returns the points. A point gets a copy for each further fan of
 * tetrahedra that the cut leaves around it, so that pressure can jump there. Those on a free rim stay single.
 */
export function cutAlong({ points, tetrahedra, twinOfSide }: Tetrahedra, sides: Iterable<number>): Float64Array {
  const onCut = new Uint8Array(points.length / 3);
  for (const side of sides) {
    if (twinOfSide[side] < 0) continue;
    twinOfSide[twinOfSide[side]] = -1;
    twinOfSide[side] = -1;
    for (const point of cornersOfSide(tetrahedra, side)) onCut[point] = 1;
  }
  const corners = new List(Int32Array);
  const places = new Int32Array(tetrahedra.length);
  for (let corner = 0; corner < tetrahedra.length; corner++) {
    if (!onCut[tetrahedra[corner]]) continue;
    places[corner] = corners.length;
    corners.push(corner);
  }
  const fans = new DisjointSets(corners.length);
  for (const [place, corner] of corners.view().entries()) {
    for (let flip = 1; flip < 4; flip++) {
      const twin = twinOfSide[corner ^ flip];
      if (twin >= 0) fans.join(place, places[tetrahedra.indexOf(tetrahedra[corner], twin & ~3)]);
    }
  }
  const { labels, count } = fans.label();
  const pointOfFan = new Int32Array(count).fill(-1);
  const originals: number[] = [];
  for (const [place, corner] of corners.view().entries()) {
    const point = tetrahedra[corner];
    if (pointOfFan[labels[place]] < 0)
      pointOfFan[labels[place]] = onCut[point] ? point : onCut.length + originals.push(point) - 1;
    onCut[point] = 0;
    tetrahedra[corner] = pointOfFan[labels[place]];
  }
  const all = new Float64Array(points.length + 3 * originals.length);
  all.set(points);
  originals.forEach((point, n) => all.set(points.subarray(3 * point, 3 * point + 3), points.length + 3 * n));
  return all;
}

/**
 * Cuts along the inner faces of closed groups: baffles, and walls between zones. A group takes the side that its
 * triangle faces out of, and also the other unless a second group does. Changes the `sides` of each group to match.
 */
export function closeDeclaredWalls(
  mesh: Tetrahedra,
  groups: FaceGroup[],
  triangles: Int32Array,
  sides: Int32Array[],
): Float64Array {
  const { tetrahedra, twinOfSide } = mesh;
  const taken = new IndexSet(twinOfSide.length);
  let first = 0;
  groups.forEach(({ closed }, group) => {
    sides[group].forEach((side, n, own) => {
      if (!closed || twinOfSide[side] < 0) return;
      const corners = outwardCorners(tetrahedra, side);
      const at = 3 * (first + n);
      const behind = corners[(corners.indexOf(triangles[at]) + 1) % 3] === triangles[at + 1] ? side : twinOfSide[side];
      taken.add((own[n] = taken.has(behind) ? twinOfSide[behind] : behind));
    });
    first += sides[group].length;
  });
  if (taken.values.length === 0) return mesh.points;
  groups.forEach(({ closed }, group) => {
    const backs = sides[group]
      .filter((side) => twinOfSide[side] >= 0)
      .filter((side) => (closed ? !taken.has(twinOfSide[side]) : taken.has(side) || taken.has(twinOfSide[side])))
      .map((side) => twinOfSide[side]);
    sides[group] = Int32Array.from([...sides[group], ...backs]);
  });
  return cutAlong(mesh, taken.values);
}
