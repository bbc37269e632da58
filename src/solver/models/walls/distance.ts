// The distance from each cell to the nearest point of any wall. Each rank fetches the faces that may be nearest to its
// cells, and searches those.
import { allGather, concatenate, deliver } from '../../../comm/collectives.js';
import type { Float64s, Int32s } from '../../../kernels/arrays.js';
import type { Pool } from '../../../kernels/pool.js';
import type { Point } from '../../../mesh/mesh.js';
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

/** The points to measure from, three numbers each, and the shifts to their periodic images. */
interface Probes {
  count: number;
  points: Float64s;
  shiftCount: number;
  shifts: Float64s;
}

function ownFaces(pool: Pool, walls: BoundaryCondition[]): Float64s {
  const faces = pool.float64(STRIDE * walls.reduce((sum, { owned }) => sum + owned, 0));
  let at = 0;
  for (const { sides, owned, condition } of walls) {
    pool.kernels.listTriangles(owned, sides, condition.roughness ?? 0, faces.subarray(at));
    at += STRIDE * owned;
  }
  return faces;
}

/** No shift, and those to the neighbouring copies of a periodic domain. */
function imageShifts(periods: Point[]): Point[] {
  return periods.reduce(
    (shifts: Point[], period) =>
      [0, 1, -1].flatMap((sign) => shifts.map((shift) => shift.map((x, axis) => x + sign * period[axis]) as Point)),
    [[0, 0, 0]],
  );
}

/** Returns the largest distance. Without `nearest`, which gets the face of each point, only that is right. */
function search(pool: Pool, triangles: Float64s, probes: Probes, distances: Float64s, nearest?: Int32s): number {
  const count = triangles.length / STRIDE;
  const order = pool.int32(count);
  const [spans, boxes] = [pool.int32(2 * (count + 2)), pool.float64(6 * (count + 2))];
  pool.kernels.buildTriangleTree(count, triangles, pool.float64(count), order, spans, boxes);
  return pool.kernels.findNearestTriangles({ ...probes, triangles, order, spans, boxes, distances, nearest });
}

function pick(pool: Pool, faces: Float64s, count: number, list: Int32s): Float64s {
  const picked = pool.float64(STRIDE * count);
  pool.kernels.gather(count, list, 8 * STRIDE, faces, picked);
  return picked;
}

async function fetchFaces({ comm, space }: Context, pool: Pool, own: Float64s, probes: Probes): Promise<Float64s> {
  if (comm.size === 1) return own;
  const { kernels } = pool;
  const count = own.length / STRIDE;
  const list = pool.int32(count);
  const shown = Math.min(count, SAMPLES);
  kernels.countUp(shown, 0, Math.floor(count / SAMPLES) || 1, list);
  const samples = pool.adopt(concatenate(await allGather(comm, pick(pool, own, shown, list))));
  const reach = 1.001 * search(pool, samples, probes, pool.float64(probes.count));
  const box = pool.float64(6);
  kernels.enclosePoints(probes.count, probes.points, reach, box);
  const outgoing = new Map<number, Float64Array>();
  (await allGather(comm, box)).forEach((theirs, rank) => {
    if (rank === comm.rank) return;
    box.set(theirs);
    const found = kernels.listTrianglesIn(count, own, box, probes.shiftCount, probes.shifts, list);
    if (found > 0)
      outgoing.set(
        rank,
        space.temporarily((local) => new Float64Array(pick(local, own, found, list))),
      );
  });
  return pool.adopt(concatenate([own, ...(await deliver(comm, outgoing)).values()]));
}

/** Sets the distances of the points, and if it is given the roughness of their nearest walls. */
function measure(
  context: Context,
  walls: BoundaryCondition[],
  points: Float64Array,
  { distances, roughness }: WallDistances,
): Promise<void> {
  return context.space.temporarily(async (pool) => {
    const shifts = imageShifts(context.subdomain.periods);
    const probes = {
      count: points.length / 3,
      points: pool.adopt(points),
      shiftCount: shifts.length,
      shifts: pool.adopt(concatenate(shifts)),
    };
    const faces = await fetchFaces(context, pool, ownFaces(pool, walls), probes);
    const nearest = pool.int32(probes.count);
    search(pool, faces, probes, distances, nearest);
    if (roughness) nearest.forEach((face, n) => (roughness[n] = faces[STRIDE * face + 9]));
  });
}

/** For a start, which needs no more: there are twelve times fewer vertices than cells. */
export async function findVertexDistances(context: Context, walls: BoundaryCondition[]): Promise<Float64s> {
  const { space, vertices, geometry } = context;
  const distances = space.float64(vertices.count);
  await measure(context, walls, geometry.vertexPositions(), { distances });
  await vertices.update(distances);
  return distances;
}

export async function findWallDistances(context: Context, walls: BoundaryCondition[]): Promise<WallDistances> {
  const { space, cells, geometry } = context;
  const distances = space.float64(cells.count).fill(FAR);
  if (!walls.some(({ area }) => area > 0)) return { distances };
  const roughness = walls.some(({ condition }) => condition.roughness) ? space.float64(cells.owned) : undefined;
  await measure(context, walls, geometry.cellCentres(), { distances, roughness });
  // A cell on a wall stands for the inner faces of its tetrahedron.
  for (const { sides, owned } of walls)
    for (const side of sides.subarray(0, owned))
      distances[geometry.cellOfSide[side]] = geometry.volumes[side >> 2] / geometry.sizeOf(side);
  await cells.update(distances);
  return { distances, roughness };
}
