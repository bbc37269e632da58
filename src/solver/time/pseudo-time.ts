import { reduce } from '../../comm/collectives.js';
import type { Float64s } from '../../kernels/arrays.js';
import type { Flow } from '../flow.js';

/** Rates in units of speed over the hydraulic length. A closed flow must go round many times, and takes longer steps. */
const CROSSING_RATE = { open: 0.9, closed: 0.2 };
const VISCOUS_RATE = 1.8;
const BUOYANCY_RATE = 0.25;
/** Δτ follows the flow only in steps of this size, since each change restarts the acceleration. */
const RETUNE_RATIO = 1.4;
/** How fast a constant force loses its say, as the flow that it drives takes over. */
const START_DECAY = 0.7;

/** Chooses the one step Δτ of a steady run. One step for the whole mesh keeps the pressure matrix constant. */
export class PseudoTime {
  private readonly state: { rate: number };
  private readonly moments: Float64s;

  constructor(private readonly flow: Flow) {
    this.state = flow.context.state.record('pseudoTime', { rate: 0 });
    this.moments = flow.context.space.float64(2);
  }

  /** 1/Δτ */
  get rate(): number {
    return this.state.rate;
  }

  /** Adds the rates at which flow, viscosity and forces act over the hydraulic length. Returns whether Δτ changed. */
  async choose(speed: number, caution: number): Promise<boolean> {
    const { context, boundaries, momentum, projection, clock, scalars } = this.flow;
    const { comm } = context;
    const viscosity = momentum.viscosity.typical;
    const length = boundaries.hydraulicLength;
    const crossing = (CROSSING_RATE[boundaries.open.length > 0 ? 'open' : 'closed'] * speed) / length;
    const [force] = momentum.force ? (await reduce(comm, [], [momentum.acceleration])).maxima : [0];
    const atStart = Math.sqrt((force + projection.drivingPressure / length) / length) * START_DECAY ** clock.step;
    const buoyancy = scalars?.speciesDriveFlow ? BUOYANCY_RATE * Math.sqrt((await this.forceSpread()) / length) : 0;
    const wanted = caution * (crossing + (VISCOUS_RATE * viscosity) / length ** 2 + atStart + buoyancy) || 1;
    const changed = Math.max(wanted / this.rate, this.rate / wanted) > RETUNE_RATIO;
    if (changed) this.state.rate = wanted;
    return changed;
  }

  /** The standard deviation of the body force over the volume. Its mean only makes pressure. */
  private async forceSpread(): Promise<number> {
    const { kernels, cells, geometry, comm, volume } = this.flow.context;
    const source = this.flow.momentum.force?.values;
    if (!source) return 0;
    const own = [0, 1, 2].flatMap((axis) => {
      kernels.errorMoments({
        count: cells.owned,
        weights: geometry.cellVolumes,
        x: source.subarray(axis),
        xWidth: 4,
        y: source.subarray(3),
        yWidth: 0,
        out: this.moments,
      });
      return [...this.moments];
    });
    const { sums } = await reduce(comm, own);
    return Math.sqrt(
      [0, 2, 4].reduce((variance, k) => variance + Math.max(0, sums[k + 1] / volume - (sums[k] / volume) ** 2), 0),
    );
  }
}
