import { reduce } from '../../comm/collectives.js';
import type { Float64s } from '../../kernels/arrays.js';
import type { Flow } from '../flow.js';
import { LOCAL_STEPS, type Review } from './steady-controls.js';

/**
 * Shorter steps in pseudo-time where the cells are small. The pressure correction takes the velocity to answer like
 * Δτ ∇p, which holds only while a step crosses few cells. So the Laplacian gets the same local steps, as in SIMPLEC.
 */
export class LocalSteps {
  private readonly values: Float64s;
  private readonly weights: Float64s;
  private readonly state: { active: number };

  constructor(private readonly flow: Flow) {
    const { space, state, cells, geometry } = flow.context;
    this.state = state.record('localSteps', { active: 0 });
    this.values = state.field('shortenings', 'cell', 1, space.float64(cells.count), () => this.state.active > 0);
    this.weights = space.float64(geometry.volumes.length);
  }

  /** Per cell, by how much its step is shorter than the run's; nothing while one step serves the whole mesh. */
  get shortenings(): Float64s | undefined {
    return this.state.active ? this.values : undefined;
  }

  /** Chooses them anew if they no longer suit the flow, and returns whether it did. `rate` is 1/Δτ. */
  async review(rate: number, kind: Review): Promise<boolean> {
    const { kernels, cells, comm, scratch, stopwatch } = this.flow.context;
    const { velocity, viscosity, frames } = this.flow.momentum;
    const { share, factor } = LOCAL_STEPS;
    const { courant, thinCourant, diffusion } = LOCAL_STEPS[this.flow.turbulence ? 'turbulent' : 'laminar'];
    stopwatch.enter('localSteps');
    const changed = await scratch.lend('the local steps', async (memory) => {
      const wanted = memory.subarray(0, cells.count).fill(1);
      kernels.findShortenings({
        velocity,
        viscosity: viscosity.uniform,
        varyingViscosity: viscosity.varying?.tetrahedra,
        perCourant: 1 / (courant * rate),
        perThinCourant: 1 / (thinCourant * rate),
        perDiffusion: 1 / (diffusion * rate),
        wallDistances: viscosity.wallDistances,
        shortenings: wanted,
      });
      frames?.shorten(rate, wanted);
      const count = kind === 'all' ? kernels.countDiffering : kernels.keepShortest;
      const { sums } = await reduce(comm, [count(wanted, this.shortenings, factor), cells.owned]);
      if (sums[0] <= (kind === 'all' ? share * sums[1] : 0)) return false;
      this.values.set(wanted);
      return true;
    });
    if (!changed) return false;
    this.state.active = 1;
    await cells.update(this.values);
    await this.weighPressure();
    return true;
  }

  /** Builds the pressure solver for the steps as they stand. */
  async weighPressure(): Promise<void> {
    if (!this.state.active) return;
    this.flow.context.kernels.findLongestSteps(this.weights.length, this.values, this.weights);
    await this.flow.projection.setWeights(this.weights);
  }
}
