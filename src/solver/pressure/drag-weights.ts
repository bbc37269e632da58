import { reduce } from '../../comm/collectives.js';
import type { Float64s } from '../../kernels/arrays.js';
import type { Context } from '../context.js';
import type { Drag } from '../momentum/drag.js';
import type { Weighting } from './matrix.js';

/**
 * New weights need a new pressure solver, so they wait until a share of the cells answers more freely or more slowly
 * than assumed by these factors, or any cell by the last. Too free a cell makes the pressure overshoot.
 */
const TOLERATED = { share: 0.02, freer: 1.25, slower: 1.5, anywhere: 1.8 };

/**
 * Drag in the projection. A cell with the drag rate K answers a pressure gradient with Δt/(1 + K Δt), and not Δt. In
 * a filter that is a million times less, and without these weights the pressure would creep for as many iterations.
 */
export class DragWeights {
  /** That factor, or its like in an explicit step, as the weights assume it: four doubles a cell. */
  private readonly assumed: Float64s;
  private readonly weights: Float64s;
  private readonly measures: Float64s;
  private readonly state: { active: number };
  private reviewed = '';

  constructor(
    private readonly context: Context,
    private readonly drag: Drag,
  ) {
    const { space, state, cells, geometry } = context;
    this.state = state.record('dragWeights', { active: 0 });
    this.assumed = state.field('sluggishness', 'cell', 4, space.float64(4 * cells.count).fill(1), () => this.active);
    this.weights = space.float64(4 * geometry.volumes.length);
    this.measures = space.float64(4);
  }

  get active(): boolean {
    return this.state.active > 0;
  }

  /** Adopts the drag as it stands if the weights no longer suit it, and returns whether it did. `rate` is 1/Δt. */
  async review(rate: number): Promise<boolean> {
    const { kernels, comm, cells, scratch, problem } = this.context;
    if (this.reviewed === (this.reviewed = `${this.drag.version} ${rate}`)) return false;
    return scratch.lend('the drag weights', async (present) => {
      kernels.findSluggishness(this.drag.rates, 1 / rate, problem.time.mode === 'explicit', present);
      kernels.compareSluggishness(this.assumed, present, TOLERATED.freer, TOLERATED.slower, this.measures);
      const [differing, dragged, worst] = this.measures;
      const { sums, maxima } = await reduce(comm, [differing, dragged], [worst]);
      if (sums[0] <= TOLERATED.share * sums[1] && maxima[0] <= TOLERATED.anywhere) return false;
      this.assumed.set(present);
      await cells.update(this.assumed, 4);
      this.state.active = 1;
      return true;
    });
  }

  /** Together with the weights of local steps. */
  weighting(stepWeights?: Float64s): Weighting {
    this.context.kernels.findDragWeights(this.weights.length / 4, stepWeights, this.assumed, this.weights);
    return { weights: this.weights, axial: true };
  }
}
