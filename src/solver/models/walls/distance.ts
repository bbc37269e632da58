// The distance from each cell to the nearest point of any wall. Each rank fetches the faces that may be nearest to its
// cells, and searches those.
import { allGather, append, concatenate, deliver } from '../../../comm/collectives.js';
import type { Float64s } from '../../../kernels/arrays.js';
import { type Point, boundingBox, cornersOfSide } from '../../../mesh/mesh.js';
import { TriangleTree } from '../../../mesh/triangle-tree.js';
import type { BoundaryCondition } from '../../boundaries/condition.js';
import type { Context } from '../../context.js';

/** A face travels as its corners and its roughness. */
const STRIDE = 10;
/** Each rank shows the others this many of its faces, from which they judge how far to look. */
const SAMPLES = 16;
/** Stands for the distance where there is no wall. */
const FAR = 1e30;

export interface WallDistances {
  distances: Float64s;
  /** Of the nearest wall, for the owned cells, if any wall is rough. */
  roughness?: Float64s;
}

function ownFaces({ subdomain: { points, tetrahedra } }: Context, walls: BoundaryCondition[]): number[][] {
  return walls.flatMap(({ sides, owned, condition }) =>
    Array.from(sides.subarray(0, owned), (side) => [
      ...cornersOfSide(tetrahedra, side).flatMap((point) => [...points.subarray(3 * point, 3 * point + 3)]),
      condition.roughness ?? 0,
    ]),
  );
}

/** No shift, and those to the neighbouring copies of a periodic domain. */
function imageShifts(periods: Point[]): Point[] {
  return periods.reduce(
    (shifts: Point[], period) =>
      [0, 1, -1].flatMap((sign) => shifts.map((shift) => shift.map((x, axis) => x + sign * period[axis]) as Point)),
    [[0, 0, 0]],
  );
}

/** The squared distance from each centre, and the face that it belongs to. */
function searchAll(centres: Float64Array, faces: Float64Array, shifts: Point[]): [Float64Array, Int32Array] {
  const tree = new TriangleTree(faces, STRIDE);
  const squares = new Float64Array(centres.length / 3);
  const nearest = new Int32Array(squares.length);
  for (let i = 0; i < squares.length; i++) {
    const x = centres[3 * i];
    const y = centres[3 * i + 1];
    const z = centres[3 * i + 2];
    tree.begin(x, y, z);
    for (const shift of shifts) tree.search(x + shift[0], y + shift[1], z + shift[2]);
    squares[i] = tree.square;
    nearest[i] = tree.nearest;
  }
  return [squares, nearest];
}

/** How far the furthest centre lies from these faces. Most are seen to be nearer without a search. */
function furthest(centres: Float64Array, faces: Float64Array): number {
  const tree = new TriangleTree(faces, STRIDE);
  let square = 0;
  for (let at = 0; at < centres.length; at += 3) {
    tree.begin(centres[at], centres[at + 1], centres[at + 2]);
    if (tree.square > square) tree.search(centres[at], centres[at + 1], centres[at + 2]);
    square = Math.max(square, tree.square);
  }
  return Math.sqrt(square);
}

/** Whether a copy of the face reaches into a box, given as its lowest and its highest corner. */
function touches(face: number[], box: Float64Array, shifts: Point[]): boolean {
  return shifts.some((shift) =>
    shift.every(
      (x, axis) =>
        Math.max(face[axis], face[axis + 3], face[axis + 6]) + x >= box[axis] &&
        Math.min(face[axis], face[axis + 3], face[axis + 6]) + x <= box[axis + 3],
    ),
  );
}

async function fetchFaces(
  { comm }: Context,
  own: number[][],
  centres: Float64Array,
  shifts: Point[],
): Promise<Float64Array> {
  if (comm.size === 1) return concatenate(own);
  const spacing = Math.ceil(own.length / SAMPLES);
  const samples = concatenate(await allGather(comm, own.filter((_, n) => n % spacing === 0).flat()));
  const reach = 1.001 * furthest(centres, samples);
  const { min, max } = boundingBox(centres);
  const boxes = await allGather(comm, [...min.map((x) => x - reach), ...max.map((x) => x + reach)]);
  const outgoing = new Map<number, number[]>();
  boxes.forEach((box, rank) => {
    for (const face of rank === comm.rank ? [] : own) if (touches(face, box, shifts)) append(outgoing, rank, ...face);
  });
  return concatenate([...own, ...[...(await deliver(comm, outgoing)).values()]]);
}

export async function findWallDistances(context: Context, walls: BoundaryCondition[]): Promise<WallDistances> {
  const { space, cells, geometry, subdomain } = context;
  const distances = space.float64(cells.count).fill(FAR);
  if (!walls.some(({ area }) => area > 0)) return { distances };
  const centres = geometry.cellCentres();
  const shifts = imageShifts(subdomain.periods);
  const faces = await fetchFaces(context, ownFaces(context, walls), centres, shifts);
  const [squares, nearest] = searchAll(centres, faces, shifts);
  squares.forEach((square, cell) => (distances[cell] = Math.sqrt(square)));
  // A cell on a wall stands for the inner faces of its tetrahedron.
  for (const { sides, owned } of walls)
    for (const side of sides.subarray(0, owned))
      distances[geometry.cellOfSide[side]] = geometry.volumes[side >> 2] / geometry.sizeOf(side);
  await cells.update(distances);
  if (!walls.some(({ condition }) => condition.roughness)) return { distances };
  return { distances, roughness: space.adopt(Float64Array.from(nearest, (face) => faces[STRIDE * face + 9])) };
}
