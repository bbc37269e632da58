import { append } from '../../comm/collectives.js';
import type { Float64s, Int32s } from '../../kernels/arrays.js';
import { FACE_CORNERS, cornersOfSide } from '../../mesh/mesh.js';
import type { Context } from '../context.js';
import type { BoundaryCondition } from './condition.js';

/** Faces whose normals are further apart than 50° meet in an edge, and not in a curve. */
const SMOOTH = Math.cos((50 * Math.PI) / 180);
const FLAT = 1e-6;

/** Some sides where the surface is curved, as the kernel addCurvatureStress takes them. */
export interface CurvedSides {
  count: number;
  sides: Int32s;
  shapes: Float64s;
}

function dot(a: ArrayLike<number>, b: ArrayLike<number>): number {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

function unit(vector: number[]): number[] {
  const size = Math.sqrt(dot(vector, vector));
  return vector.map((component) => component / size);
}

/** For each vertex, the closed faces around it: each one's normal, times its angle there. */
async function facesAround(
  { geometry, vertices }: Context,
  sides: number[],
): Promise<(vertex: number) => ArrayLike<number>> {
  const around = new Map<number, number[]>();
  for (const side of sides) {
    const normal = unit(geometry.areaOf(side));
    cornersOfSide(geometry.vertexOfSide, side).forEach((vertex, k) => {
      const angle = Math.atan2(1, geometry.cotangent(side, k));
      if (vertex < vertices.owned) append(around, vertex, ...normal.map((component) => angle * component));
    });
  }
  const ghosts = await vertices.fetchLists((vertex) => around.get(vertex) ?? []);
  return (vertex) => around.get(vertex) ?? ghosts[vertex - vertices.owned];
}

/** The mean normal of those of the faces that join this one smoothly. */
function smoothNormal(faces: ArrayLike<number>, own: number[]): number[] {
  const sum = [0, 0, 0];
  for (let at = 0; at < faces.length; at += 3) {
    const face = [faces[at], faces[at + 1], faces[at + 2]];
    if (dot(face, own) > SMOOTH * Math.sqrt(dot(face, face)))
      for (let axis = 0; axis < 3; axis++) sum[axis] += face[axis];
  }
  return unit(sum);
}

/** For each of the `wanted` parts, its owned sides that are curved. The surface is that of the `closed` parts. */
export async function findCurvedSides(
  context: Context,
  closed: BoundaryCondition[],
  wanted: BoundaryCondition[],
): Promise<CurvedSides[]> {
  const { geometry, space } = context;
  if (wanted.length === 0) return [];
  const facesAt = await facesAround(
    context,
    closed.flatMap(({ sides }) => [...sides]),
  );
  return wanted.map((part) => {
    const curved: number[] = [];
    const shapes: number[] = [];
    for (const side of part.sides.subarray(0, part.owned)) {
      const own = unit(geometry.areaOf(side));
      const normals = cornersOfSide(geometry.vertexOfSide, side).map((vertex) => smoothNormal(facesAt(vertex), own));
      if (normals.every((normal) => normal.every((component, axis) => Math.abs(component - own[axis]) < FLAT)))
        continue;
      curved.push(side);
      normals.forEach((normal, k) => {
        // The hat function's gradient is −S_k / (3 |T|), of which the part along the face counts.
        const opposite = geometry.areaOf((side & ~3) + FACE_CORNERS[3 * (side & 3) + k]);
        const factor = -geometry.sizeOf(side) / (3 * geometry.volumes[side >> 2]);
        shapes.push(...normal, 0, ...opposite.map((area, axis) => factor * (area - dot(opposite, own) * own[axis])), 0);
      });
    }
    return {
      count: curved.length,
      sides: space.adopt(Int32Array.from(curved)),
      shapes: space.adopt(Float64Array.from(shapes)),
    };
  });
}
