import { reduce } from '../../comm/collectives.js';
import type { Float64s } from '../../kernels/arrays.js';
import type { CellSystem } from '../cell-system.js';
import type { Flow } from '../flow.js';
import { MomentumSolver } from '../momentum/solver.js';
import type { ScalarGroup } from '../scalars/group.js';
import { LARGEST_OVERSHOOT } from '../scalars/pair.js';
import { Anderson, type Unknown } from './anderson.js';
import type { TimeMode } from './mode.js';
import { PseudoTime } from './pseudo-time.js';
import { SteadyProgress } from './steady-progress.js';

const CYCLES = 2;
/** A model's scalars get sweeps alone: a coarse correction cannot follow values that span orders of magnitude. */
const TURBULENCE_SWEEPS = 20;
/** Where the limiter acts, the flux is twice as steep as the matrix knows, and a full correction would overshoot. */
const SCALAR_RELAXATION = 0.7;
const PRESSURE_TOLERANCE = 0.05;
/** The lumped mass and the nonconforming velocity both weaken the rotational update, which is stable up to 2. */
const ROTATIONAL_GAIN = 1.7;
/** How many of the flow's steps a scalar takes at once. Turbulence has its own damping; passive species are linear. */
const STEPS_AT_ONCE = { turbulence: 3, driving: 1, passive: 30 };
/** A species counts as converged when what enters and leaves agrees to a few times the tolerance. */
const IMBALANCE_WEIGHT = 0.5;
/** The first iterations are too far from linear for acceleration. */
const PLAIN_ITERATIONS = 2;

/** Implicit steps in pseudo-time, each started from a mix of the last few. */
export class SteadyMode implements TimeMode {
  private readonly solver: MomentumSolver;
  private readonly pseudoTime: PseudoTime;
  private readonly progress: SteadyProgress;
  private readonly unknowns: Unknown[];
  private readonly mixers: Anderson[];
  /** A converged state is saved without what the mixing needs. */
  private readonly hasPrevious: Float64Array;

  constructor(
    private readonly flow: Flow,
    private readonly system: CellSystem,
    converged: () => boolean,
  ) {
    const { context, boundaries, momentum, projection, scalars } = flow;
    this.solver = new MomentumSolver(context, boundaries, momentum, this.system);
    this.pseudoTime = new PseudoTime(flow);
    this.progress = new SteadyProgress(context.state, scalars !== undefined);
    const [driving, passive] = [true, false].map((drives) =>
      (scalars?.groups ?? [])
        .filter((group) => (this.roleOf(group) !== 'passive') === drives)
        .flatMap(({ pairs }) => pairs)
        .map((pair): Unknown => ({
          name: pair.name,
          location: 'cell',
          width: 2,
          values: pair.values,
          previous: pair.previous,
          scales: () => [pair.scale(0), pair.scale(1)],
        })),
    );
    const ofFlow: Unknown[] = [
      { name: 'velocity', location: 'cell', width: 4, values: momentum.velocity, previous: momentum.previous },
      { name: 'pressure', location: 'vertex', width: 1, values: projection.pressure, previous: projection.previous },
      ...driving,
    ];
    this.unknowns = [...ofFlow, ...passive];
    // Passive species are mixed apart, so that they leave the flow alone. Turbulence is too nonlinear to gain from mixing.
    const mixed = flow.turbulence ? [] : [ofFlow, passive].filter((unknowns) => unknowns.length > 0);
    context.state.field('previousVelocity', 'cell', 4, momentum.previous, () => mixed.length > 0 && !converged());
    this.hasPrevious = context.state.list('hasPrevious', 1, () => !converged());
    this.mixers = mixed.map((unknowns) => new Anderson(context, unknowns, () => !converged()));
  }

  async advance(): Promise<void> {
    const { context, momentum, projection, scalars } = this.flow;
    const rate = await this.startIteration();
    await this.solver.assemble(rate);
    await this.solver.improveVelocity(projection.pressure, undefined, CYCLES);
    await projection.project(momentum.velocity, { relative: context.problem.pressureTolerance ?? PRESSURE_TOLERANCE });
    projection.addIncrement(rate);
    await projection.addViscousIncrement(this.mixers.length > 0 ? ROTATIONAL_GAIN : 1, momentum.viscosity);

    await scalars?.fluxes.update(momentum.velocity);
    for (const group of scalars?.groups ?? []) {
      group.limiter.frozen = Number(this.progress.frozen);
      group.model?.prepareSources(momentum.velocity);
      await group.computeResiduals(0, context.scheme.slopes);
      await group.correct(
        this.system,
        rate / STEPS_AT_ONCE[this.roleOf(group)],
        group.model ? TURBULENCE_SWEEPS : CYCLES,
        0,
        SCALAR_RELAXATION,
      );
      group.model?.update();
    }
  }

  pressure(): Float64s {
    return this.flow.projection.pressure;
  }

  inertia(): undefined {
    return undefined;
  }

  /** A shortened step makes smaller changes, which must not pass for convergence. Nor must a species out of bounds, or out of balance. */
  review(changes: Record<string, number>): Record<string, number> {
    const { problem, volume } = this.flow.context;
    const scaled = Object.fromEntries(
      Object.entries(changes).map(([name, change]) => [name, change * this.progress.caution]),
    );
    for (const { name, pair, lane } of this.flow.scalars?.all ?? []) {
      if (pair.overshoot(lane) > LARGEST_OVERSHOOT) scaled[name] = Math.max(scaled[name], pair.overshoot(lane));
    }
    for (const { pairs } of this.flow.scalars?.groups.filter(({ model }) => !model) ?? []) {
      for (const pair of pairs) {
        pair.latest.forEach(({ imbalance, inflow, outflow, made }, lane) => {
          const { name } = problem.scalars[pair.members[lane]];
          const traffic =
            inflow + outflow + Math.abs(made) + 1e-3 * this.pseudoTime.rate * volume * pair.givenScale(lane);
          scaled[name] = Math.max(scaled[name], (IMBALANCE_WEIGHT * Math.abs(imbalance)) / traffic || 0);
        });
      }
    }
    this.progress.noteChanges(Math.max(...Object.values(scaled)), changes.velocity);
    return scaled;
  }

  private roleOf(group: ScalarGroup): keyof typeof STEPS_AT_ONCE {
    if (group.model) return 'turbulence';
    return this.flow.scalars!.speciesDriveFlow ? 'driving' : 'passive';
  }

  /** Chooses the iterate to start from, and returns 1/Δτ. */
  private async startIteration(): Promise<number> {
    const { context, momentum, clock } = this.flow;
    const { kernels, cells, comm } = context;
    const { sums } = await reduce(comm, [
      kernels.squaredDistance(4 * cells.owned, momentum.velocity, undefined),
      cells.owned,
    ]);
    const speed = Math.sqrt(sums[0] / sums[1]);
    this.progress.noteSpeed(speed);
    await momentum.refresh(0);
    const retuned = await this.pseudoTime.choose(speed, this.progress.caution);
    if (
      retuned ||
      this.progress.plain ||
      !this.hasPrevious[0] ||
      clock.step < PLAIN_ITERATIONS ||
      this.mixers.length === 0
    ) {
      for (const mixer of this.mixers) mixer.restart();
      for (const { values, previous } of this.unknowns) previous.set(values);
    } else {
      for (const mixer of this.mixers) await mixer.mix();
      await momentum.refresh(0);
    }
    this.hasPrevious[0] = 1;
    clock.stepSize = 1 / this.pseudoTime.rate;
    return this.pseudoTime.rate;
  }
}
