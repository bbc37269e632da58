import type { Float64s } from '../../kernels/arrays.js';
import { type Flow, type Unknown, unknownsOf } from '../flow.js';
import { Anderson, type Mix } from './anderson.js';
import { FIRST_MIXING, type Mixing, followMixing } from './steady-controls.js';

/** A mix may change a model's scalar by this factor at most, which keeps it positive. */
const LARGEST_MIX = 2;

/** Anderson acceleration of a steady run, on states that lie a stride of iterations apart. */
export class Acceleration {
  readonly mixing: Mixing;
  private readonly unknowns: Unknown[];
  /** Each unknown at the start of a stride. With a stride of 1 its previous value serves, and these stay untouched. */
  private readonly anchors: Float64s[];
  private readonly mixers: Anderson[];
  /** `taken` iterations have passed since the last mix. A stride of 0 means that there is nothing to build on. */
  private readonly state: { stride: number; taken: number };

  /** A state that is `final` is saved without what the mixing needs. */
  constructor(
    private readonly flow: Flow,
    final: () => boolean,
  ) {
    const { context, momentum, scalars } = flow;
    const { space, state } = context;
    const needed = (): boolean => this.state.stride > 0 && !final();
    this.state = state.record('acceleration', { stride: 0, taken: 0 }, needed);
    this.mixing = state.record('mixing', { ...FIRST_MIXING }, () => !final());
    this.unknowns = unknownsOf(flow);
    this.anchors = this.unknowns.map(({ name, location, width, values }) =>
      state.field(
        `anchor.${name}`,
        location,
        width,
        space.float64(values.length),
        () => needed() && this.state.stride > 1,
      ),
    );
    state.field('previousVelocity', 'cell', 4, momentum.previous, () => needed() && this.state.stride === 1);
    const fields = this.unknowns.map(({ pair, previous, ...field }, n) => ({
      ...field,
      start: () => (this.state.stride > 1 ? this.anchors[n] : previous),
      scales: pair && (() => [0, 1].map((lane) => pair.scale(lane) / (pair.model?.mixingWeights[lane] ?? 1))),
      // Passive species are mixed apart, so that they leave the flow alone.
      passive: pair !== undefined && !pair.model && !scalars!.speciesDriveFlow,
    }));
    this.mixers = [false, true]
      .map((passive) => fields.filter((field) => field.passive === passive))
      .filter(({ length }) => length > 0)
      .map((mixed) => new Anderson(context, mixed, needed));
  }

  /** Forgets the iterations so far, which a changed step makes useless. */
  restart(): void {
    this.state.stride = 0;
  }

  /** Chooses the state that an iteration starts from, and makes it the previous one. Returns whether that is a mix. */
  async start(wanted: number): Promise<boolean> {
    const { state, mixing, unknowns } = this;
    const { space } = this.flow.context;
    const stride = mixing.pause > 0 ? 0 : wanted;
    if (mixing.pause > 0) mixing.pause--;
    const continues = stride > 0 && stride === state.stride;
    const mixes = continues && ++state.taken === stride;
    const mix = mixes ? await this.mix() : undefined;
    if (mixes && stride > 1) Object.assign(mixing, followMixing(mixing, mix));
    if (!continues) for (const mixer of this.mixers) mixer.restart();
    if (mixes || !continues) Object.assign(state, { stride, taken: 0 });
    unknowns.forEach(({ values, previous }, n) => {
      if (!mixes || stride > 1) space.copy(values, previous);
      if (state.taken === 0 && stride > 1) space.copy(values, this.anchors[n]);
    });
    return mixes;
  }

  /** Tells of the flow's mix. */
  private mix(): Promise<Mix | undefined> {
    const { kernels, space, cells, scratch } = this.flow.context;
    const modelled = this.unknowns.find(({ pair }) => pair?.model);
    return scratch.lend('the acceleration', async (unmixed) => {
      if (modelled) space.copy(modelled.values, unmixed);
      const mix = await this.mixers[0].mix();
      // A frozen limiter would keep the factors that a mix's overshoot had lowered.
      if (this.flow.scalars?.groups.some(({ frozen }) => frozen)) this.mixers.at(1)?.restart();
      else await this.mixers.at(1)?.mix();
      if (!modelled) return mix;
      kernels.keepWithinFactor(cells.count, LARGEST_MIX, unmixed, modelled.values);
      space.copy(modelled.values, modelled.previous);
      return mix;
    });
  }
}
