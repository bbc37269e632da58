import { variablesOf } from '../problem/expression.js';
import { type Condition, LARGEST_MISMATCH } from '../problem/problem.js';
import { reduce } from '../comm/collectives.js';
import { InputError } from '../errors.js';
import { EDGE_MIDPOINTS, FACE_CORNERS } from '../mesh/mesh.js';
import type { Context } from './context.js';
import { Sampler, onSides } from './sampler.js';

/** The local faces under one condition. */
export interface BoundaryPart {
  condition: Condition;
  /** Those of owned cells come first. */
  sides: Int32Array;
  owned: number;
  /** Of the whole part. */
  area: number;
  /** Whether its cells take the prescribed velocity. A wall with wall functions slips instead. */
  fixed: boolean;
  /** The prescribed velocity, four doubles a side. */
  velocities: Float64Array;
  /** ∫ u·n z over each side, for the hat functions z of its three corners. */
  moments: Float64Array;
}

/** The velocity conditions. */
export class Boundary {
  /** 1/|C| where a cell evolves, and 0 where its velocity is prescribed. */
  readonly mobility: Float64Array;
  /** The largest prescribed speed on this rank. */
  speed = 0;
  private readonly samplers = new Map<BoundaryPart, Sampler[]>();
  private readonly scratch: Float64Array;
  private readonly unsteady: boolean;
  private time?: number;

  private constructor(
    private readonly context: Context,
    readonly parts: BoundaryPart[],
  ) {
    const { space, geometry } = context;
    this.mobility = space.float64(geometry.cellVolumes.length);
    for (let i = 0; i < this.mobility.length; i++) this.mobility[i] = 1 / geometry.cellVolumes[i];
    this.scratch = space.float64(
      4 + 4 * Math.max(0, ...parts.map(({ condition, sides }) => (condition.type === 'inlet' ? sides.length : 0))),
    );
    for (const part of parts) {
      const { name, velocity, flowRate, type } = part.condition;
      if (part.fixed) for (const side of part.sides) this.mobility[geometry.cellOfSide[side]] = 0;
      const places = [undefined, ...(type === 'inlet' && velocity ? EDGE_MIDPOINTS : [])].map((weights) =>
        onSides(context, part.sides, weights),
      );
      const key = `boundaries.${name}.${velocity ? 'velocity' : 'flowRate'}`;
      if (velocity || flowRate !== undefined)
        this.samplers.set(
          part,
          places.map((at) => new Sampler(context, key, velocity ?? [flowRate!], at)),
        );
    }
    this.unsteady = parts.some(({ condition }) =>
      [...(condition.velocity ?? []), condition.flowRate ?? 0].some((value) => variablesOf(value).has('t')),
    );
  }

  static async create(context: Context): Promise<Boundary> {
    const { problem, subdomain, geometry, space, cells } = context;
    const parts = problem.conditions.map((condition, index) => {
      const sides = space.adopt(subdomain.boundarySides.filter((_, n) => subdomain.boundaryConditions[n] === index));
      const owned = sides.filter((side) => geometry.cellOfSide[side] < cells.owned);
      const area = owned.reduce((sum, side) => sum + geometry.sizeOf(side), 0);
      const fixed = condition.type === 'inlet' || (condition.type === 'wall' && !problem.turbulent);
      return {
        condition,
        sides,
        owned: owned.length,
        area,
        fixed,
        velocities: space.float64(4 * sides.length),
        moments: space.float64(3 * sides.length),
      };
    });
    const { sums } = await reduce(
      context.comm,
      parts.map(({ area }) => area),
    );
    return new Boundary(
      context,
      parts.map((part, index) => ({ ...part, area: sums[index] })),
    );
  }

  ofType(type: Condition['type']): BoundaryPart[] {
    return this.parts.filter(({ condition }) => condition.type === type);
  }

  /** The parts whose cells move along the surface only. */
  get slipping(): BoundaryPart[] {
    return this.parts.filter(({ condition, fixed }) => !fixed && condition.type !== 'outlet');
  }

  /** Evaluates the prescribed velocities, and their fluxes unless no projection is to follow. */
  async setTime(time: number, withFluxes = true): Promise<void> {
    if (this.time === time || (this.time !== undefined && !this.unsteady)) return;
    this.time = time;
    this.speed = 0;
    for (const [part, [atCentres, ...atEdges]] of this.samplers) {
      atCentres.evaluate(time, part.velocities, 4);
      if (part.condition.flowRate !== undefined) this.spreadFlowRate(part);
      else if (part.condition.type === 'wall')
        this.context.kernels.keepTangential(part.sides.length, part.sides, part.velocities);
      else if (withFluxes) this.integrateFlux(part, atEdges, time);
      this.context.kernels.measureVelocity(part.sides.length, part.velocities, undefined, this.scratch);
      this.speed = Math.max(this.speed, this.scratch[0]);
    }
    if (withFluxes && this.context.subdomain.closedPartCount > 0 && this.ofType('inlet').length > 0)
      await this.balanceClosedParts(time);
  }

  /** On the ghosts too, so that a field whose ghosts were right needs no exchange. */
  impose(velocity: Float64Array): void {
    const { kernels } = this.context;
    for (const { fixed, sides, velocities } of this.parts)
      if (fixed) kernels.prescribeVelocity(sides.length, sides, velocities, velocity);
    this.removeNormal(velocity);
  }

  removeNormal(velocity: Float64Array): void {
    for (const { sides } of this.slipping) this.context.kernels.removeNormalVelocity(sides.length, sides, velocity);
  }

  /** A uniform speed along the inward normal. */
  private spreadFlowRate({ sides, velocities, moments, area }: BoundaryPart): void {
    const speed = velocities[0] / area;
    sides.forEach((side, n) => {
      const outward = this.context.geometry.areaOf(side);
      const size = Math.hypot(...outward);
      velocities.set(
        outward.map((component) => (-speed * component) / size),
        4 * n,
      );
      moments.fill((-speed * size) / 3, 3 * n, 3 * n + 3);
    });
  }

  private integrateFlux({ sides, moments }: BoundaryPart, atEdges: Sampler[], time: number): void {
    moments.fill(0);
    atEdges.forEach((sampler, edge) => {
      sampler.evaluate(time, this.scratch.fill(0), 4);
      this.context.kernels.addEdgeMoments(sides.length, sides, edge, this.scratch, moments);
    });
  }

  /** With no outlet, what is prescribed to enter must leave. Quadrature and faceting leave a little over. */
  private async balanceClosedParts(time: number): Promise<void> {
    const { subdomain, geometry, comm, problem, warnings } = this.context;
    const partOf = (side: number): number =>
      subdomain.closedParts[geometry.vertexOfSide[(side & ~3) + FACE_CORNERS[3 * (side & 3)]]];
    // Per part: the outflow, the inflow, and ∫ |u|, against which round-off is judged.
    const own = Array<number>(3 * subdomain.closedPartCount).fill(0);
    for (const { sides, owned, moments, velocities } of this.ofType('inlet')) {
      for (let n = 0; n < owned; n++) {
        const at = 3 * partOf(sides[n]);
        if (at < 0) continue;
        for (let k = 3 * n; k < 3 * n + 3; k++) own[moments[k] > 0 ? at : at + 1] += Math.abs(moments[k]);
        own[at + 2] += Math.sqrt(
          geometry.areaProduct(sides[n], sides[n]) *
            (velocities[4 * n] ** 2 + velocities[4 * n + 1] ** 2 + velocities[4 * n + 2] ** 2),
        );
      }
    }
    const { sums } = await reduce(comm, own);
    const excesses = Array.from({ length: subdomain.closedPartCount }, (_, part) => {
      const [outflow, inflow, scale] = sums.slice(3 * part);
      if (Math.abs(outflow - inflow) > LARGEST_MISMATCH * scale) {
        throw new InputError(
          `${problem.source}: the boundaries prescribe an inflow of ${inflow.toPrecision(4)} m³/s and an outflow of ${outflow.toPrecision(4)} m³/s at t = ${time}. Make them equal, or add an outlet.`,
        );
      }
      if (Math.abs(outflow - inflow) > 1e-6 * scale)
        warnings.add('The prescribed inflow and outflow differ by a discretisation error; both were scaled to agree.');
      return outflow + inflow > 0 ? (outflow - inflow) / (outflow + inflow) : 0;
    });
    for (const { sides, moments } of this.ofType('inlet')) {
      for (let k = 0; k < moments.length; k++) {
        const part = partOf(sides[Math.floor(k / 3)]);
        if (part >= 0) moments[k] -= excesses[part] * Math.abs(moments[k]);
      }
    }
  }
}
