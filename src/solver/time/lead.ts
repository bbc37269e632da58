import { allReduce } from '../../comm/collectives.js';
import type { Float32s, Float64s } from '../../kernels/arrays.js';
import { type Flow, type Unknown, unknownsOf } from '../flow.js';
import { leadFactor } from './steady-controls.js';

/**
 * Nesterov's extrapolation: an iteration that ends at x hands on x + β (x − the x before). A flow that drifts, as
 * along a duct, then moves 1/(1 − β) times as fast. Mixing cannot do that, since such a drift never shrinks.
 */
export class Lead {
  private readonly unknowns: (Unknown & { steps: Float32s })[];
  /** `factor` is the last β. */
  private readonly state: { active: number; factor: number };
  private readonly sums: Float64s;
  /** Within an iteration, the β of the one before. */
  private before = 0;

  /** A state that is `final` is saved without it. */
  constructor(
    private readonly flow: Flow,
    final: () => boolean,
  ) {
    const { space, state } = flow.context;
    const needed = (): boolean => this.state.active > 0 && !final();
    this.state = state.record('lead', { active: 0, factor: 0 }, needed);
    this.sums = space.float64(3);
    this.unknowns = unknownsOf(flow)
      .filter(({ pair }) => !pair || pair.model)
      .map((unknown) => {
        const { name, location, width, values } = unknown;
        return {
          ...unknown,
          steps: state.field(`lead.${name}`, location, width, space.float32(values.length), needed),
        };
      });
  }

  /** After a mix, which has no lead. The last step still tells where the flow is going. */
  restart(): void {
    this.state.factor = 0;
  }

  stop(): void {
    Object.assign(this.state, { active: 0, factor: 0 });
  }

  /** Once an iteration has projected the velocity. It chooses β. */
  async addToFlow(): Promise<void> {
    const { kernels, space, stopwatch, cells, comm } = this.flow.context;
    const { state, unknowns, sums } = this;
    stopwatch.enter('acceleration');
    if (!state.active) for (const { steps } of unknowns) space.clear(steps);
    const [velocity] = unknowns;
    kernels.measureAlignment(2 * cells.owned, velocity.previous, velocity.steps, velocity.values, sums);
    await allReduce(comm, sums);
    this.before = state.factor;
    Object.assign(state, { active: 1, factor: leadFactor(sums[0] / Math.sqrt(sums[1] * sums[2])) });
    for (const { values, previous, steps, pair } of unknowns)
      if (!pair) kernels.addLead(Math.ceil(values.length / 2), this.before, state.factor, previous, steps, values);
  }

  /** Once the same iteration has corrected its scalars. */
  addToModel(): void {
    const { kernels, cells } = this.flow.context;
    for (const { values, previous, steps, pair } of this.unknowns)
      if (pair) kernels.addRelativeLead(cells.count, this.before, this.state.factor, previous, steps, values);
  }
}
