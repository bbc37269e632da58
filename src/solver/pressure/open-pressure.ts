import { reduce } from '../../comm/collectives.js';
import type { Bytes, Float64s, Int32s } from '../../kernels/arrays.js';
import type { Boundaries } from '../boundaries/boundaries.js';
import { type BoundaryCondition, sidesOf } from '../boundaries/condition.js';
import type { Context } from '../context.js';
import type { MomentumState, MomentumTerm } from '../momentum/term.js';
import { Sampler } from '../sampler.js';

export const GIVEN_FIELD = 'openPressure';

/** An open boundary's owned vertices, and the pressure that the case gives them. */
export interface OpenPatch {
  part: BoundaryCondition;
  vertices: Int32Array;
  sampler: Sampler;
  values: Float64s;
}

/** The pressure p̂ that the open boundaries give, and its force; see kernels/assembly/open-boundary.ts. */
export class OpenPressure implements MomentumTerm {
  readonly sides: Int32s;
  /** Per tetrahedron, a bit for each open face. */
  readonly faces: Bytes;
  /** (p̂ − level) / ρ, on the open vertices. */
  readonly given: Float64s;
  readonly dependsOnTime: boolean;
  /** The middle p̂ at the start. Leaving it out keeps the digits of small differences. */
  level = 0;
  /** The spread of p̂, per unit density. */
  drive = 0;
  readonly patches: OpenPatch[];

  private constructor(
    private readonly context: Context,
    { open, all }: Boundaries,
  ) {
    const { space, geometry, vertices, subdomain, problem, state } = context;
    this.sides = space.adopt(sidesOf(open));
    this.faces = space.uint8(geometry.volumes.length);
    for (const side of this.sides) this.faces[side >> 2] |= 1 << (side & 3);
    this.given = state.field(GIVEN_FIELD, 'vertex', 1, space.float64(vertices.count), () => open.length > 0);
    const owned = new Int32Array(vertices.owned).map((_, vertex) => vertex);
    this.patches = problem.conditions.flatMap(({ name, pressure, pressureKey = 'pressure' }, index) => {
      if (pressure === undefined) return [];
      const members = owned.filter((vertex) => subdomain.vertexOutlets[vertex] === index);
      const points = (): Float64Array => {
        const positions = geometry.vertexPositions();
        return Float64Array.from([...members].flatMap((vertex) => [...positions.subarray(3 * vertex, 3 * vertex + 3)]));
      };
      const sampler = new Sampler(context, `boundaries.${name}.${pressureKey}`, [pressure], {
        count: members.length,
        points,
      });
      return { part: all[index], vertices: members, sampler, values: space.float64(members.length) };
    });
    this.dependsOnTime = this.patches.some(({ sampler }) => sampler.dependsOnTime);
  }

  static async create(context: Context, boundaries: Boundaries): Promise<OpenPressure> {
    const open = new OpenPressure(context, boundaries);
    open.level = await open.evaluate(0);
    return open;
  }

  addResidual({ pressure }: Pick<MomentumState, 'pressure'>, residual: Float64s): void {
    const { sides, given } = this;
    this.context.kernels.addOpenForces({
      count: sides.length,
      sides,
      pressure,
      given,
      factor: 1,
      axial: false,
      out: residual,
    });
  }

  /** Sets p̂ to that of this time, and leaves its change in `change`. */
  async setTime(time: number, change: Float64s): Promise<void> {
    const { vertices, kernels } = this.context;
    await this.evaluate(time);
    change.fill(0);
    for (const patch of this.patches) {
      const rise = patch.part.windkessel?.rise ?? 0;
      patch.vertices.forEach((vertex, n) => (change[vertex] = rise - this.riseAt(patch, n)));
    }
    await vertices.update(change);
    kernels.combine(vertices.count, 1, this.given, 1, change, this.given);
  }

  /** By how much p̂ exceeds the case's pressure at one of a patch's vertices. */
  riseAt({ vertices, values }: OpenPatch, n: number): number {
    return this.given[vertices[n]] - (values[n] - this.level) / this.context.problem.density;
  }

  /** Sets the drive, and returns the middle pressure. */
  private async evaluate(time: number): Promise<number> {
    for (const { sampler, values } of this.patches) sampler.evaluate(time, values);
    const extremes = [1, -1].map((sign) =>
      Math.max(
        ...this.patches.map(({ values }) => values.reduce((most, value) => Math.max(most, sign * value), -Infinity)),
      ),
    );
    const [highest, negatedLowest] = (await reduce(this.context.comm, [], extremes)).maxima;
    if (!Number.isFinite(highest)) return 0;
    const rises = this.patches.map(({ part }) => part.windkessel?.rise ?? 0);
    this.drive = (highest + negatedLowest) / this.context.problem.density + Math.max(...rises) - Math.min(...rises);
    return (highest - negatedLowest) / 2;
  }
}
