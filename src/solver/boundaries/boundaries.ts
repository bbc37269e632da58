import { reduce } from '../../comm/collectives.js';
import type { Float64s, Int32s } from '../../kernels/arrays.js';
import { variablesOf } from '../../problem/expression.js';
import type { Context } from '../context.js';
import type { Constraints } from '../momentum/solver.js';
import type { ViscosityModel } from '../momentum/viscosity.js';
import { type Inflow, balanceClosedParts } from './closed-parts.js';
import { type BoundaryCondition, type BoundarySite, sidesOf, totalArea } from './condition.js';
import { PorousWall, hasUnresolvedLayer } from './porous-wall.js';
import { mirrorSingleLayer } from './single-layer.js';
import { BOUNDARY_TYPES } from './types.js';
import type { WallTreatment } from './wall-treatment.js';

/** Each list keeps the subdomain's order. */
function sidesByCondition({ problem, subdomain, space, kernels }: Context): Int32s[] {
  return space.temporarily((pool) => {
    const { starts, members } = pool.group(pool.adopt(subdomain.boundaryConditions), problem.conditions.length);
    const all = pool.adopt(subdomain.boundarySides);
    return problem.conditions.map((_, n) => {
      const sides = space.int32(starts[n + 1] - starts[n]);
      kernels.lookUp(sides.length, members.subarray(starts[n]), all, sides);
      return sides;
    });
  });
}

/** The owned sides come first. */
function countOwned({ geometry, cells }: Context, sides: Int32s): number {
  return sides.findLastIndex((side) => geometry.cellOfSide[side] < cells.owned) + 1;
}

/** All of a run's boundary conditions. */
export class Boundaries implements Constraints {
  readonly mobility: Float64s;
  /** Those whose flow is given, those whose pressure is, the solid ones, and those whose cells slip. */
  readonly inflows: Inflow[];
  readonly open: BoundaryCondition[];
  readonly solid: BoundaryCondition[];
  readonly slipping: BoundaryCondition[];
  /** What the projection has to make room for: the inflows, and the blades of a rotor. */
  readonly displacing: Pick<Inflow, 'sides' | 'moments'>[];
  /** The largest prescribed speed on this rank. */
  speed = 0;
  private readonly measures: Float64s;
  private readonly unsteady: boolean;
  private widths: number[] = [];
  private time?: number;

  private constructor(
    private readonly context: Context,
    /** In the problem's order, and then the parts of walls that porous zones line. */
    readonly all: BoundaryCondition[],
    /** The volume over the area of walls and inlets: half the radius of a pipe, half the gap of a channel. */
    readonly hydraulicLength: number,
  ) {
    const { space, geometry, cells } = context;
    this.inflows = all.filter((part): part is Inflow => part.moments !== undefined);
    this.displacing = [...this.inflows, ...all.flatMap(({ carried }) => carried ?? [])];
    this.open = all.filter(({ motion }) => motion === 'free');
    this.solid = all.filter(({ condition }) => condition.solid);
    this.slipping = all.filter(({ motion }) => motion === 'tangential');
    this.mobility = space.float64(cells.count);
    space.kernels.invertEach(cells.count, geometry.cellVolumes, 1, this.mobility);
    for (const { motion, sides } of all)
      if (motion === 'held') for (const side of sides) this.mobility[geometry.cellOfSide[side]] = 0;
    this.measures = space.float64(4);
    this.unsteady = all.some(({ condition }) =>
      [...(condition.velocity ?? []), condition.flowRate ?? 0].some((value) => variablesOf(value).has('t')),
    );
  }

  static async create(context: Context, walls: WallTreatment): Promise<Boundaries> {
    const { problem, comm, volume } = context;
    const sides = sidesByCondition(context);
    const { sums: areas } = await reduce(
      comm,
      sides.map((list) => context.kernels.sumAreas(countOwned(context, list), list)),
    );
    const siteOf = (n: number, chosen: Int32s): BoundarySite => ({
      context,
      condition: problem.conditions[n],
      sides: chosen,
      owned: countOwned(context, chosen),
      area: areas[n],
      walls,
    });
    // A turbulence model's walls slip already.
    const porous = !problem.turbulence && problem.zones?.some((zone) => zone.porous);
    const linings: BoundaryCondition[] = [];
    const all = problem.conditions.map(({ type, solid }, n) => {
      const create = BOUNDARY_TYPES.find(({ name }) => name === type)!.create!;
      if (!(porous && solid)) return create(siteOf(n, sides[n]));
      const [lined, bare] = [true, false].map((wanted) =>
        context.space.adopt(sides[n].filter((side) => hasUnresolvedLayer(context, side) === wanted)),
      );
      linings.push(new PorousWall(siteOf(n, lined)));
      return create(siteOf(n, bare));
    });
    all.push(...linings);
    for (const part of all) await part.prepare?.(all.filter(({ condition }) => condition.solid));
    await mirrorSingleLayer(
      context,
      all.filter(({ motion, condition }) => motion === 'tangential' && !condition.solid),
    );
    const area = totalArea(
      all.slice(0, sides.length).filter(({ condition, motion }) => condition.solid || motion === 'held'),
    );
    // Around a small body in open flow, that ratio exceeds the domain. A periodic domain is larger than it looks.
    const closed = area > 0 && all.every(({ motion }) => motion !== 'free');
    return new Boundaries(context, all, closed ? volume / area : Math.min(volume / area, context.size / 2));
  }

  get slippingSides(): Int32Array {
    return sidesOf(this.slipping);
  }

  get carriedSides(): Set<number> {
    return new Set(this.all.flatMap(({ carried }) => [...(carried?.sides ?? [])]));
  }

  /** Evaluates the prescribed velocities, and their fluxes unless no projection is to follow. */
  async setTime(time: number, withFluxes = true): Promise<void> {
    if (this.time === time || (this.time !== undefined && !this.unsteady)) return;
    const { context, measures } = this;
    this.time = time;
    this.speed = 0;
    for (const part of this.all) {
      part.setTime?.(time, withFluxes);
      context.kernels.measureVelocity(part.sides.length, part.velocities, undefined, measures);
      this.speed = Math.max(this.speed, measures[0]);
    }
    if (withFluxes && context.subdomain.closedPartCount > 0 && this.inflows.length > 0)
      await balanceClosedParts(context, this.inflows, time);
  }

  /** This rank's part of what the conditions need to know of a velocity. */
  ownSums(velocity: Float64s): number[] {
    const own = this.all.map((part) => part.ownSums?.(velocity) ?? []);
    this.widths = own.map(({ length }) => length);
    return own.flat();
  }

  /** Lets each condition follow the velocity, given the totals of those sums. */
  hear(velocity: Float64s, sums: number[]): void {
    const rest = [...sums];
    this.all.forEach((part, n) => part.follow?.(velocity, rest.splice(0, this.widths[n])));
  }

  /** Both, with a reduction of its own. Within a step, only if a condition needs it. */
  async follow(velocity: Float64s, withinStep = false): Promise<void> {
    if (withinStep && !this.all.some(({ sensitive }) => sensitive)) return;
    this.hear(velocity, (await reduce(this.context.comm, this.ownSums(velocity))).sums);
  }

  /** Begins a step that ends at this time. `rate` is 1/Δt. A call of `setTime` has to follow. */
  async advance(rate: number, viscosity: ViscosityModel, time = 0): Promise<void> {
    for (const part of this.all)
      if (await part.advance?.({ rate, time, viscosity, walls: this.solid })) this.time = undefined;
  }

  /** Begins an iteration, and imposes what that has changed. */
  async advanceSteady(velocity: Float64s, viscosity: ViscosityModel): Promise<void> {
    await this.advance(0, viscosity);
    if (this.time !== undefined) return;
    await this.setTime(0);
    this.impose(velocity);
  }

  /** On the ghosts too, so that a field whose ghosts were right needs no exchange. */
  impose(velocity: Float64s): void {
    for (const { motion, sides, velocities } of this.all)
      if (motion === 'held') this.context.kernels.prescribeVelocity(sides.length, sides, velocities, velocity);
    this.removeNormal(velocity);
  }

  /** Leaves the cells that slip no motion through their surface. */
  removeNormal(velocity: Float64s): void {
    const { kernels } = this.context;
    for (const { sides, carried } of this.slipping) {
      kernels.removeNormalVelocity(sides.length, sides, velocity);
      if (carried) kernels.addAtSides(carried.sides.length, carried.sides, carried.advances, 1, undefined, velocity);
    }
  }
}
