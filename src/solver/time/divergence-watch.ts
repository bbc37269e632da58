import { reduce } from '../../comm/collectives.js';
import { formatPoint } from '../../errors.js';
import type { Float64s } from '../../kernels/arrays.js';
import { type Flow, unknownsOf } from '../flow.js';
import type { StepReport } from '../reports.js';
import { ScalarBlowUp } from '../scalars/blow-up.js';
import type { Scalars } from '../scalars/scalars.js';

/** In units of the speed that the boundaries, the start and the forces can account for. */
const SUSPECT_SPEED = 10;
const DIVERGED_SPEED = 1000;

const ADVICE = {
  explicit: 'Lower time.step or time.cfl, leave both out to get a stable step, or use implicit mode.',
  implicit: 'Lower time.step or time.courant.',
  steady: 'The flow may have no steady state: try implicit mode.',
};

/** Notices a blow-up, and keeps the state from before it began. */
export class DivergenceWatch {
  private readonly scales: { given: number; gained: number };
  private readonly scalarBlowUp?: ScalarBlowUp;
  private lastGood?: { report: StepReport; values: Float64Array[] };

  /** Each field, with its value a step earlier. */
  private readonly unknowns: Float64s[][];

  constructor(private readonly flow: Flow) {
    const { scalars } = flow;
    this.unknowns = unknownsOf(flow).map(({ values, previous }) => [values, previous]);
    this.scalarBlowUp = scalars && new ScalarBlowUp(flow.context, scalars);
    this.scales = flow.context.state.record('speedScales', { given: 0, gained: 0 });
  }

  /** This rank's speed as last measured, prescribed speed and body force. `judge` takes their maxima. */
  ownMaxima(): number[] {
    const { momentum, boundaries } = this.flow;
    return [momentum.measures[0], boundaries.speed, momentum.acceleration];
  }

  async takeInitialSpeed(): Promise<void> {
    this.flow.momentum.measure();
    this.scales.given = Math.max(...(await reduce(this.flow.context.comm, [], this.ownMaxima().slice(0, 2))).maxima);
  }

  /** If the run has diverged: puts the last good state back, and returns its report and the reason. */
  async judge(
    [speed, prescribed, acceleration]: number[],
    report: StepReport,
    before: StepReport,
  ): Promise<{ last: StepReport; message: string } | undefined> {
    const { context, boundaries, clock, projection, scalars } = this.flow;
    const { scales } = this;
    scales.given = Math.max(scales.given, prescribed);
    scales.gained += (acceleration + projection.open.drive / boundaries.hydraulicLength) * clock.stepSize;
    const finite = Object.values(report.residuals).every(Number.isFinite) && Number.isFinite(speed);
    const speedRatio = finite ? speed / (scales.given + scales.gained || Infinity) : Infinity;
    // A steady iteration may stray far from a species' bounds and still converge.
    const scalar = context.problem.time.mode === 'steady' ? undefined : this.scalarBlowUp?.measure();
    const ratio = Math.max(speedRatio, scalar?.ratio ?? 0);
    const culprit = finite && speedRatio <= SUSPECT_SPEED ? scalar : undefined;
    if (ratio <= SUSPECT_SPEED) this.lastGood = undefined;
    else this.lastGood ??= { report: before, values: this.unknowns.map(([, previous]) => previous.slice()) };
    if (ratio <= DIVERGED_SPEED) return undefined;

    const { report: last, values } = this.lastGood!;
    const where = formatPoint(await (culprit ? this.locateExtreme(culprit) : this.locateFastest(values[0])));
    this.unknowns.forEach(([current], n) => current.set(values[n]));
    this.unknowns.forEach(([, previous], n) => previous.set(values[n]));
    scalars?.model?.update?.();
    for (const group of scalars?.groups ?? []) await group.measure('previous');
    projection.potential.fill(0);
    Object.assign(clock, { step: last.step, time: last.time, stepSize: last.stepSize });
    const { mode } = context.problem.time;
    const when =
      mode === 'steady' ? `iteration ${report.step}` : `step ${report.step} (t = ${report.time.toPrecision(6)} s)`;
    const message = `${culprit ? `The scalar ${culprit.name}` : 'The solution'} diverged at ${when}, near ${where}. ${ADVICE[mode]}${context.problem.scheme === 'lader' ? '' : ' The lader scheme is the most robust.'} Look at the mesh there too. The results hold step ${last.step}, the last good one.`;
    return { last, message };
  }

  /** The fastest cell. A value that is not a number spreads everywhere at once, so then the last good one tells. */
  private async locateFastest(goodVelocity: Float64Array): Promise<number[]> {
    const { context, momentum } = this.flow;
    const { comm } = context;
    if (!Number.isFinite((await reduce(comm, [], [momentum.measures[0]])).maxima[0])) {
      momentum.velocity.set(goodVelocity);
      momentum.measure();
    }
    return this.centreOfBest(momentum.measures[0], momentum.measures[1]);
  }

  private locateExtreme({ pair, lane }: Scalars['all'][number]): Promise<number[]> {
    const sizes = new Float64Array(this.flow.context.cells.owned).map((_, i) =>
      Math.abs(pair.values[2 * i + lane] - pair.previous[2 * i + lane]),
    );
    const largest = sizes.reduce((a, b) => Math.max(a, b), 0);
    return this.centreOfBest(largest, sizes.indexOf(largest));
  }

  /** Each rank offers a cell with a score. */
  private async centreOfBest(score: number, cell: number): Promise<number[]> {
    const { comm, geometry, cells } = this.flow.context;
    const [top] = (await reduce(comm, [], [score])).maxima;
    const [finder] = (await reduce(comm, [], [score === top && cells.owned > 0 ? comm.rank : -1])).maxima;
    return (
      await reduce(
        comm,
        comm.rank === finder ? [...geometry.pointsOnSides([geometry.sidesOfCell[2 * cell]])] : [0, 0, 0],
      )
    ).sums;
  }
}
