import { reduce } from '../../comm/collectives.js';
import type { Float64s } from '../../kernels/arrays.js';
import { solveDense } from '../../linalg/dense.js';
import type { Windkessel } from '../boundaries/windkessel.js';
import type { Context } from '../context.js';
import type { OpenPatch, OpenPressure } from './open-pressure.js';

/** What the coupling needs of the projection. */
export interface Projector {
  readonly pressure: Float64s;
  readonly open: OpenPressure;
  /** Per vertex, the net inflow that a projection would remove. */
  findImbalance(velocity: Float64s, withGivenFlows: boolean): Float64s;
  /** The harmonic potential with these values on the open boundaries. */
  extend(given: Float64s, out: Float64s): Promise<void>;
  /** W −= factor × ∇φ, where the open boundaries give φ these values. */
  subtractGradient(potential: Float64s, given: Float64s, factor: number, velocity: Float64s): Promise<void>;
}

interface Outlet {
  patch: OpenPatch;
  windkessel: Windkessel;
  /** χ is 1 on its vertices. ψ is harmonic, 1 there and 0 on the other open boundaries. */
  indicator: Float64s;
  harmonic: Float64s;
}

/**
 * Solves for the pressures of the outlets that have a Windkessel, together with the projection. Lagged, a resistance
 * R is unstable beyond Δt = ρ L / (A R), which in a small artery is under a millisecond.
 *
 * The Laplacian is symmetric, so what a projection will let out of outlet k is known beforehand: it is Q_k + ψ_k·b,
 * with b the imbalance. Raising the outlets by δ adds the pressure Σ δ_j ψ_j, and so Y δ Δt to those flows.
 */
export class OutletCoupling {
  /** The rises are in the given pressure alone, which is mixed and taken back with the other unknowns. */
  readonly previous: Float64s;
  private readonly outlets: Outlet[];
  private readonly change: Float64s;
  private readonly givenChange: Float64s;
  /** Y, for the projection's weights as they stand. */
  private admittances?: number[][];

  constructor(
    private readonly context: Context,
    private readonly projector: Projector,
  ) {
    const field = (): Float64s => context.space.float64(context.vertices.count);
    [this.change, this.givenChange] = [field(), field()];
    this.previous = context.state.field('previousOpenPressure', 'vertex', 1, field());
    this.outlets = projector.open.patches.flatMap((patch) => {
      const { windkessel } = patch.part;
      return windkessel ? { patch, windkessel, indicator: field(), harmonic: field() } : [];
    });
  }

  /** The projection's weights have changed. */
  forget(): void {
    this.admittances = undefined;
  }

  /** Before a projection: moves the outlets' pressures to where it will leave them, and the flow with them. */
  async couple(velocity: Float64s, rate: number): Promise<void> {
    const { outlets, projector, change, givenChange } = this;
    const { kernels, vertices, comm } = this.context;
    const { open, pressure } = projector;
    const admittances = (this.admittances ??= await this.findAdmittances());
    const own = outlets.flatMap(({ patch }) => [
      patch.vertices.reduce((sum, _, n) => sum + open.riseAt(patch, n), 0),
      patch.vertices.length,
    ]);
    const { sums } = await reduce(comm, [...own, ...this.ownFlows(velocity, true)]);
    const flows = sums.splice(own.length);
    const raises = solveDense(
      outlets.map(({ windkessel }, k) =>
        admittances[k].map((y, j) => Number(j === k) - (windkessel.impedance * y) / rate),
      ),
      outlets.map(
        ({ windkessel: { base, impedance } }, k) => base + impedance * flows[k] - (sums[2 * k] / sums[2 * k + 1] || 0),
      ),
    );
    change.fill(0);
    givenChange.fill(0);
    outlets.forEach(({ windkessel, indicator, harmonic }, k) => {
      windkessel.accept(admittances[k].reduce((flow, y, j) => flow + (y * raises[j]) / rate, flows[k]));
      kernels.combine(vertices.count, 1, change, raises[k], harmonic, change);
      kernels.combine(vertices.count, 1, givenChange, raises[k], indicator, givenChange);
    });
    kernels.combine(vertices.count, 1, pressure, 1, change, pressure);
    kernels.combine(vertices.count, 1, open.given, 1, givenChange, open.given);
    await projector.subtractGradient(change, givenChange, 1 / rate, velocity);
  }

  /** This rank's part of what a projection would let out. */
  private ownFlows(velocity: Float64s, withGivenFlows: boolean): number[] {
    const { kernels, vertices } = this.context;
    const imbalance = this.projector.findImbalance(velocity, withGivenFlows);
    return this.outlets.map(
      ({ patch: { part }, harmonic }) =>
        kernels.sumVolumeFluxes(part.owned, part.sides, velocity) +
        kernels.dotProduct(vertices.owned, harmonic, imbalance),
    );
  }

  private async findAdmittances(): Promise<number[][]> {
    const { outlets, projector } = this;
    const { vertices, comm, scratch } = this.context;
    for (const { patch, indicator, harmonic } of outlets) {
      for (const vertex of patch.vertices) indicator[vertex] = 1;
      await vertices.update(indicator);
      await projector.extend(indicator, harmonic);
    }
    return scratch.lend('the outlets', async (velocity) => {
      // What the blades of a rotor add is the same either way, and drops out.
      const flowsOf = async ({ indicator, harmonic }: Outlet, factor: number): Promise<number[]> => {
        await projector.subtractGradient(harmonic, indicator, factor, velocity.fill(0));
        return (await reduce(comm, this.ownFlows(velocity, false))).sums;
      };
      const still = await flowsOf(outlets[0], 0);
      const columns: number[][] = [];
      for (const outlet of outlets) columns.push(await flowsOf(outlet, 1));
      return still.map((flow, k) => columns.map((column) => column[k] - flow));
    });
  }
}
