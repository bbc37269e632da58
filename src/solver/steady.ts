import { reduce } from '../comm/collectives.js';
import type { Flow, TimeMode } from './flow.js';
import { MomentumSolver } from './momentum-solver.js';

const SWEEPS = 5;
const PRESSURE_TOLERANCE = 0.05;

/** Implicit steps in pseudo-time, with one step size for the whole mesh. */
export class SteadyMode implements TimeMode {
  private readonly solver: MomentumSolver;

  constructor(private readonly flow: Flow) {
    this.solver = new MomentumSolver(flow.context, flow.boundary, flow.momentum);
  }

  async advance(): Promise<void> {
    const { context, momentum, projection, clock } = this.flow;
    const rate = await this.pseudoRate();
    clock.stepSize = 1 / rate;
    momentum.previous.set(momentum.velocity);
    momentum.updateSource(0);
    momentum.computeResidual(momentum.velocity, projection.pressure);
    this.solver.assemble(rate);
    await this.solver.improveVelocity(SWEEPS);
    await projection.project(momentum.velocity, { relative: context.problem.pressureTolerance ?? PRESSURE_TOLERANCE });
    projection.addIncrement(rate);
    await projection.addViscousIncrement(momentum.turbulence?.vertexEddyViscosity);
  }

  pressure(): Float64Array {
    return this.flow.projection.pressure;
  }

  inertia(): undefined {
    return undefined;
  }

  /** 1/Δτ: the rates at which the flow crosses the hydraulic length, and viscosity damps it there. */
  private async pseudoRate(): Promise<number> {
    const { kernels, cells, comm, viscosity, hydraulicLength } = this.flow.context;
    const { sums } = await reduce(comm, [
      kernels.squaredDistance(4 * cells.owned, this.flow.momentum.velocity, undefined),
      cells.owned,
    ]);
    return (1.5 * Math.sqrt(sums[0] / sums[1])) / hydraulicLength + (3 * viscosity) / hydraulicLength ** 2 || 1;
  }
}
