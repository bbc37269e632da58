import type { Float64s, Int32s } from '../../kernels/arrays.js';
import type { Point } from '../../mesh/mesh.js';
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
}

/** Per monitor, in newtons: the total force, then its pressure part. */
class Forces implements Monitor {
  private readonly bodies: { sides: Int32s; region: Region }[];
  private readonly sums: Float64s;

  constructor(
    private readonly flow: Flow,
    sites: MonitorSite[],
  ) {
    const { context } = flow;
    this.bodies = sites.map(({ sides }) => ({
      sides: context.space.adopt(sides),
      region: regionOfSides(context, sides),
    }));
    this.sums = context.space.float64(8);
  }

  ownSums(moment: Moment): number[] {
    const { context, momentum, surfaceStress, projection, staticPressure } = this.flow;
    const { kernels, problem, scratch } = context;
    const { velocity, pressure } = moment;
    const level = staticPressure.offset + projection.open.level / problem.density;
    return this.bodies.flatMap(({ sides, region }) => {
      scratch.lend('the forces', (residual) => {
        momentum.findResidual(moment, residual, region);
        surfaceStress.findLoads(sides, velocity, residual);
        kernels.sumForces(sides.length, sides, pressure, level, residual, this.sums);
      });
      const fromPressure = [...this.sums.subarray(0, 3)];
      return [...fromPressure.map((part, axis) => part + this.sums[4 + axis]), ...fromPressure].map(
        (force) => problem.density * force,
      );
    });
  }
}

export const forces = monitorKind({
  key: 'forces',
  description: 'Forces on patches, by name, at every step.',
  keys: ({ z, patchName, positive }) =>
    z.strictObject({
      patches: z.array(patchName).min(1).describe('The patches that the force acts on.'),
      reference: z
        .strictObject({ velocity: positive.describe('m/s.'), area: positive.describe('m².') })
        .optional()
        .describe('Adds coefficients: the force over ½ ρ U² A.'),
    }),
  read: ({ patches, reference }, { density }) => ({
    width: 6,
    outOfPlane: [2, 5],
    patches,
    referenceForce: reference && 0.5 * density * reference.velocity ** 2 * reference.area,
  }),
  create: (flow, sites) => new Forces(flow, sites),
  columns: ({ referenceForce }) =>
    Object.entries({ f: 1, ...(referenceForce && { c: referenceForce }) }).flatMap(([letter, unit]) =>
      [...'xyz'].map((axis, k): Column => [`.${letter}${axis}`, (sums) => sums[k] / unit]),
    ),
  summarise(sums, { referenceForce }): Force {
    const [total, pressure] = [sums.slice(0, 3), sums.slice(3)] as Point[];
    return {
      total,
      pressure,
      viscous: total.map((force, axis) => force - pressure[axis]) as Point,
      ...(referenceForce && { coefficients: total.map((force) => force / referenceForce) as Point }),
    };
  },
});
