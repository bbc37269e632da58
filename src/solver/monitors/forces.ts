import type { Float64s, Int32s } from '../../kernels/arrays.js';
import type { Point } from '../../mesh/mesh.js';
import type { Context } from '../context.js';
import type { Flow } from '../flow.js';
import { regionOfSides } from '../momentum/momentum.js';
import type { Region } from '../momentum/term.js';
import { type Column, type Moment, type Monitor, type MonitorSite, monitorKind } from './monitor.js';

export interface Force {
  /** Newtons, on the wall. */
  total: Point;
  pressure: Point;
  viscous: Point;
  /** The total over ½ ρ U² A, where the monitor has a reference. */
  coefficients?: Point;
  /** N m, on the wall, where the monitor has a point to take it about. */
  moment?: Point;
  /** That over ½ ρ U² A L, where the reference has a length. */
  momentCoefficients?: Point;
}

/** On fewer of the tetrahedra, single precision saves less than it costs to round the whole velocity. */
const ROUGH_SHARE = 0.03;

/** From a point to each side's corners, in the order of its tetrahedron's. */
function armsOf({ space, subdomain: { points, tetrahedra } }: Context, sides: Int32Array, about: Point): Float64s {
  const arms = space.float64(9 * sides.length);
  let at = 0;
  for (const side of sides) {
    for (let corner = side & ~3; corner <= (side | 3); corner++) {
      for (let axis = 0; corner !== side && axis < 3; axis++)
        arms[at++] = points[3 * tetrahedra[corner] + axis] - about[axis];
    }
  }
  return arms;
}

/** Per monitor, in SI units: the total force, its pressure part, and the moment if that is wanted. */
class Forces implements Monitor {
  private readonly bodies: { sides: Int32s; region: Region; arms?: Float64s }[];
  private readonly sums: Float64s;

  constructor(
    private readonly flow: Flow,
    sites: MonitorSite<{ about?: Point }>[],
  ) {
    const { context } = flow;
    this.bodies = sites.map(({ sides, spec: { about } }) => ({
      sides: context.space.adopt(sides),
      region: regionOfSides(context, sides),
      arms: about && armsOf(context, sides, about),
    }));
    this.sums = context.space.float64(12);
  }

  ownSums(moment: Moment): number[] {
    const { context, momentum, surfaceStress, projection, staticPressure } = this.flow;
    const { kernels, problem, scratch, subdomain } = context;
    const { velocity, pressure } = moment;
    const { sums } = this;
    const level = staticPressure.offset + projection.open.level / problem.density;
    const loads = this.bodies.flatMap(({ sides, region, arms }) =>
      scratch.lend('the forces', (residual) => {
        const rough = momentum.rough && region.tetrahedra.length > ROUGH_SHARE * subdomain.activeTetrahedra;
        momentum.findResidual({ ...moment, rough }, residual, region);
        surfaceStress.findLoads(sides, velocity, residual);
        kernels.sumForces(sides.length, sides, pressure, level, residual, sums);
        const fromPressure = [...sums.subarray(0, 3)];
        const force = [...fromPressure.map((part, axis) => part + sums[4 + axis]), ...fromPressure];
        if (!arms) return force;
        kernels.sumForceMoments({ count: sides.length, sides, arms, pressure, level, holding: residual, out: sums });
        const skew = (i: number, j: number): number => sums[4 * i + j] - sums[4 * j + i];
        return [...force, skew(1, 2), skew(2, 0), skew(0, 1)];
      }),
    );
    return loads.map((load) => problem.density * load);
  }
}

/** Where the moment starts among a monitor's sums. */
const MOMENT = 6;

function vectorColumns(prefix: string, first: number, unit: number | undefined): Column[] {
  return unit ? [...'xyz'].map((axis, k) => [`.${prefix}${axis}`, (sums) => sums[first + k] / unit]) : [];
}

export const forces = monitorKind({
  key: 'forces',
  description: 'Forces and moments on patches, by name, at every step.',
  keys: ({ z, patchName, positive, point }) =>
    z.strictObject({
      patches: z.array(patchName).min(1).describe('The patches that the force acts on.'),
      about: point.optional().describe('Adds the moment about this point, in m.'),
      reference: z
        .strictObject({
          velocity: positive.describe('m/s.'),
          area: positive.describe('m².'),
          length: positive.optional().describe('m. Adds the moment over ½ ρ U² A L.'),
        })
        .optional()
        .describe('Adds coefficients: the force over ½ ρ U² A.'),
    }),
  read({ patches, reference, about }, reader) {
    if (reference?.length && !about)
      reader.complain(['reference', 'length'], 'it is for the moment, which needs about');
    const referenceForce = reference && 0.5 * reader.density * reference.velocity ** 2 * reference.area;
    return {
      width: about ? MOMENT + 3 : MOMENT,
      outOfPlane: about ? [2, 5, MOMENT, MOMENT + 1] : [2, 5],
      patches,
      referenceForce,
      about,
      referenceMoment: reference?.length && referenceForce! * reference.length,
    };
  },
  create: (flow, sites) => new Forces(flow, sites),
  columns: ({ referenceForce, about, referenceMoment }) => [
    ...vectorColumns('f', 0, 1),
    ...vectorColumns('c', 0, referenceForce),
    ...vectorColumns('m', MOMENT, about && 1),
    ...vectorColumns('cm', MOMENT, referenceMoment),
  ],
  summarise(sums, { referenceForce, about, referenceMoment }): Force {
    const vector = (first: number, unit = 1): Point => sums.slice(first, first + 3).map((sum) => sum / unit) as Point;
    const [total, pressure] = [vector(0), vector(3)];
    return {
      total,
      pressure,
      viscous: total.map((force, axis) => force - pressure[axis]) as Point,
      ...(referenceForce && { coefficients: vector(0, referenceForce) }),
      ...(about && { moment: vector(MOMENT) }),
      ...(referenceMoment && { momentCoefficients: vector(MOMENT, referenceMoment) }),
    };
  },
});
