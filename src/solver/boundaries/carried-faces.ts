import type { Float64s, Int32s } from '../../kernels/arrays.js';
import type { Rotation } from '../../problem/problem.js';
import { cross, moveAlike, rotationAt, velocityAt } from '../../problem/rotation.js';
import type { Context } from '../context.js';
import { sweptMoments } from '../momentum/rotating-frames.js';

/** The faces of a wall that turn with the zone around them. These alone move along their normal too, as blades do. */
export interface CarriedFaces {
  /** Those of owned cells come first. */
  sides: Int32s;
  /** Among the wall's sides. */
  places: number[];
  rotations: Rotation[];
  /** The normal part of their velocity, four doubles a side. */
  advances: Float64s;
  /** The volume that they sweep, as a condition's `moments`. */
  moments: Float64s;
}

/** `velocities` are the wall's, as the case gives them. */
export function findCarriedFaces(context: Context, wallSides: Int32s, velocities: Float64s): CarriedFaces {
  const { space, geometry, problem, subdomain } = context;
  const centres = geometry.pointsOnSides(wallSides);
  const faces = [...wallSides].flatMap((side, place) => {
    const rotation = rotationAt(problem.zones!, subdomain.zoneShares, side >> 2);
    if (!rotation || !moveAlike(velocities.subarray(4 * place), velocityAt(rotation, centres.subarray(3 * place))))
      return [];
    const moments = sweptMoments(geometry, rotation, side);
    const factor = (moments[0] + moments[1] + moments[2]) / geometry.areaProduct(side, side);
    return { side, place, rotation, moments, advance: geometry.areaOf(side).map((area) => factor * area) };
  });
  return {
    sides: space.adopt(Int32Array.from(faces, ({ side }) => side)),
    places: faces.map(({ place }) => place),
    rotations: faces.map(({ rotation }) => rotation),
    advances: space.adopt(Float64Array.from(faces.flatMap(({ advance }) => [...advance, 0]))),
    moments: space.adopt(Float64Array.from(faces.flatMap(({ moments }) => moments))),
  };
}

/**
 * For each carried face, per unit of viscosity: what (∇u)ᵀ S has beyond its part from the curvature, which takes
 * u·n to be zero. For the frame's own velocity F the whole is S × Ω.
 */
export function findTurningStress(
  { space, geometry }: Context,
  { sides, rotations }: CarriedFaces,
  curved: { sides: Int32s; shapes: Float64s },
): Float64s {
  const stresses = space.float64(4 * sides.length);
  const placeOf = new Map(Array.from(curved.sides, (side, n) => [side, n]));
  sides.forEach((side, n) => {
    const stress = cross(geometry.areaOf(side), rotations[n].spin);
    const frame = velocityAt(rotations[n], geometry.pointsOnSides([side]));
    for (let k = 0; placeOf.has(side) && k < 3; k++) {
      const shape = curved.shapes.subarray(24 * placeOf.get(side)! + 8 * k);
      const along = frame.reduce((sum, component, axis) => sum + component * shape[axis], 0);
      for (let axis = 0; axis < 3; axis++) stress[axis] += along * shape[4 + axis];
    }
    stresses.set(stress, 4 * n);
  });
  return stresses;
}
