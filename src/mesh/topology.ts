import { InputError, formatPoint, quote } from '../errors.js';
import { closeDeclaredWalls } from './cut.js';
import { matchFaces } from './faces.js';
import { gatherPoints, gatherTetrahedra, lookUp, notePlaces, renumberPoints } from './gather.js';
import { orientSurface } from './inner-surfaces.js';
import {
  type Declaration,
  type Mesh,
  type Point,
  type VolumeGroup,
  centroid,
  isLevel,
  measureTetrahedron,
} from './mesh.js';
import { mortonOrder } from './ordering.js';

export interface Patch extends Declaration {
  name: string;
  number?: number;
  /** Its faces on the boundary, each as 4 t + a: face a of tetrahedron t. */
  sides: Int32Array;
  /** Its faces inside the volume: one side of each, all behind the surface. Their twins are in front of it. */
  innerSides: Int32Array;
}

/** A mesh in the solver's order, which does not depend on the rank count, with its dual cells numbered. */
export interface Topology {
  source: string;
  points: Float64Array;
  /** Four points each, positively oriented. */
  tetrahedra: Int32Array;
  cellCount: number;
  cellOfSide: Int32Array;
  /** The same face seen from the other tetrahedron, or −1 on the boundary. */
  twinOfSide: Int32Array;
  /** Pressure lives on vertices. They are the points, except that periodic images share one. */
  vertexCount: number;
  vertexOfPoint: Int32Array;
  /** The translations between periodic patches, once those are joined. */
  periods?: Point[];
  patches: Patch[];
  volumes: VolumeGroup[];
  /** Whether the mesh is 2D. The faces at its front and back are then in no patch. */
  plane?: boolean;
  notes: string[];
}

/** The patch of the boundary faces that are in no group. */
export const UNNAMED = 'unnamed';
/** A tetrahedron is flat when its volume is below this share of (its surface)^(3/2). */
const FLAT = 1e-13;

function orient(source: string, points: Float64Array, tetrahedra: Int32Array): void {
  const areas = new Float64Array(12);
  for (let t = 0; t < tetrahedra.length / 4; t++) {
    const volume = measureTetrahedron(points, tetrahedra, t, areas);
    let surface = 0;
    for (let k = 0; k < 12; k++) surface += Math.abs(areas[k]);
    if (!(Math.abs(volume) > FLAT * surface * Math.sqrt(surface))) {
      const where = formatPoint(centroid(points, tetrahedra.subarray(4 * t, 4 * t + 4)));
      throw new InputError(`${source}: the tetrahedron at ${where} has no volume.`);
    }
    if (volume > 0) continue;
    const first = tetrahedra[4 * t];
    tetrahedra[4 * t] = tetrahedra[4 * t + 1];
    tetrahedra[4 * t + 1] = first;
  }
}

/** Numbers the cells in the order in which the tetrahedra meet them. */
export function numberCells(twinOfSide: Int32Array): { cellCount: number; cellOfSide: Int32Array } {
  const cellOfSide = new Int32Array(twinOfSide.length);
  let cellCount = 0;
  for (let side = 0; side < twinOfSide.length; side++) {
    const twin = twinOfSide[side];
    // All ones if the twin came earlier. A branch here would be guessed wrong half the time.
    const seen = (~twin & (twin - side)) >> 31;
    cellOfSide[side] = (cellOfSide[twin & seen] & seen) | (cellCount & ~seen);
    cellCount += 1 + seen;
  }
  return { cellCount, cellOfSide };
}

/** The triangles of all groups, one after another, in the new numbering. */
function listTriangles({ groups }: Mesh, newPoints: Int32Array): Int32Array {
  const all = new Int32Array(groups.reduce((sum, { triangles }) => sum + triangles.length, 0));
  let at = 0;
  for (const { triangles } of groups) lookUp(triangles, newPoints, all.subarray(at, (at += triangles.length)));
  return all;
}

function reorderVolumes({ volumes }: Mesh, order: Int32Array): VolumeGroup[] {
  let places: Int32Array | undefined;
  return volumes.map((group) => {
    if (group.tetrahedra.length === order.length) return group;
    if (!places) notePlaces(order, (places = new Int32Array(order.length)));
    return { ...group, tetrahedra: lookUp(group.tetrahedra, places).sort() };
  });
}

/** For each group, a side of each of its triangles. */
function sidesOfGroups({ source, points, groups }: Mesh, sideOfTriangle: Int32Array): Int32Array[] {
  let first = 0;
  return groups.map(({ name, triangles }) => {
    const sides = sideOfTriangle.subarray(first, (first += triangles.length / 3));
    const stray = sides.indexOf(-1);
    if (stray < 0) return sides;
    const where = formatPoint(centroid(points, triangles.subarray(3 * stray, 3 * stray + 3)));
    throw new InputError(
      `${source}: the face of ${quote(name)} at ${where} belongs to no tetrahedron. Is a volume missing from the export (in Gmsh, from the Physical Volume)?`,
    );
  });
}

function findPatches(
  mesh: Mesh,
  given: Int32Array[],
  ordered: Pick<Topology, 'points' | 'tetrahedra' | 'twinOfSide'>,
): Patch[] {
  const { twinOfSide } = ordered;
  const named = new Uint8Array(twinOfSide.length);
  const patches: Patch[] = mesh.groups.map(({ name, number, kind, partner, closed }, group) => {
    const sides = given[group].sort();
    for (let n = 0; n < sides.length; n++) named[sides[n]] = 1;
    const distinct = sides.filter((side, n) => n === 0 || side !== sides[n - 1]);
    const inner = distinct.filter((side) => twinOfSide[side] >= 0);
    const outer = inner.length > 0 ? distinct.filter((side) => twinOfSide[side] < 0) : distinct;
    return { name, number, kind, partner, closed, sides: outer, innerSides: orientSurface(ordered, inner) };
  });
  const rest: number[] = [];
  for (let side = twinOfSide.indexOf(-1); side >= 0; side = twinOfSide.indexOf(-1, side + 1))
    if (!named[side] && !(mesh.plane && isLevel(ordered, side, 2))) rest.push(side);
  if (rest.length === 0) return patches;
  const namesake = patches.find(({ name }) => name === UNNAMED);
  const sides = Int32Array.from([...(namesake?.sides ?? []), ...rest]).sort();
  return [
    ...patches.filter((patch) => patch !== namesake),
    { innerSides: new Int32Array(0), ...namesake, name: UNNAMED, sides },
  ];
}

/** Orders the tetrahedra, orients them, drops unused points, and finds the neighbours and the patches. */
export function buildTopology(mesh: Mesh): Topology {
  const { source, notes } = mesh;
  const order = mortonOrder(mesh);
  const tetrahedra = gatherTetrahedra(order, mesh.tetrahedra);
  const volumes = reorderVolumes(mesh, order);
  const newPoints = new Int32Array(mesh.points.length / 3).fill(-1);
  const moved = { source, points: gatherPoints(renumberPoints(tetrahedra, newPoints), mesh.points), tetrahedra };
  orient(source, moved.points, tetrahedra);
  const triangles = listTriangles(mesh, newPoints);
  const { twinOfSide, sideOfTriangle } = matchFaces(moved, triangles);
  const given = sidesOfGroups(mesh, sideOfTriangle);
  const points = closeDeclaredWalls({ ...moved, twinOfSide }, mesh.groups, triangles, given);
  const vertexCount = points.length / 3;
  const vertexOfPoint = new Int32Array(vertexCount);
  for (let point = 0; point < vertexCount; point++) vertexOfPoint[point] = point;
  const patches = findPatches(mesh, given, { points, tetrahedra, twinOfSide });
  return {
    source,
    points,
    tetrahedra,
    twinOfSide,
    ...numberCells(twinOfSide),
    vertexCount,
    vertexOfPoint,
    patches,
    volumes,
    plane: mesh.plane,
    notes,
  };
}
