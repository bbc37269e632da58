import type { Float64s } from '../../../kernels/arrays.js';
import type { Context } from '../../context.js';
import type { InflowRule } from '../inflow.js';
import type { TurbulenceType } from '../model.js';
import { NearWallModel } from '../near-wall-model.js';
import { SPALART } from './constants.js';
import { exactSpalartTerms } from './exact.js';
import { spalartWallProfile, viscosityRatioOf } from './wall-profile.js';

/** The χ that has this ν_t/ν, by Newton's method in the logarithms. */
function chiFor(ratio: number): number {
  const cube = SPALART.cv1 ** 3;
  let chi = Math.max(ratio, (ratio * cube) ** 0.25);
  for (let round = 0; round < 4 && chi > 0; round++)
    chi *= (ratio / viscosityRatioOf(chi)) ** (1 / (1 + (3 * cube) / (chi ** 3 + cube)));
  return chi;
}

function inflowRule({ problem }: Context): InflowRule {
  const viscosity = problem.viscosity / problem.density;
  return {
    least: [1e-20, 0],
    hasEnergy: false,
    from: (_, eddyViscosity) => viscosity * chiFor(eddyViscosity / viscosity),
  };
}

/** The one-equation model of Spalart and Allmaras. kernels/assembly/spalart-allmaras.ts has its terms. */
class SpalartAllmaras extends NearWallModel {
  readonly speedPowers = [1, 0];
  readonly steep = false;
  /** Two numbers a cell, of which the first is the k that ν̃ implies at a wall. */
  private readonly energies = this.context.space.float64(2 * this.context.cells.count);

  constructor(context: Context) {
    super(context, inflowRule(context), spalartWallProfile(), { lane: 0, power: 0 });
  }

  prepareSources(velocity: Float64s): void {
    this.context.stopwatch.enter('turbulence');
    this.findCellValues();
    this.walls.law.follow(velocity, this.energies);
    this.findRates(velocity, -1);
    this.findProducts(0);
    this.prepareTransport();
  }

  addSources(): void {
    const { pair, nearest, rates, products, uniform: viscosity, walls, varying } = this;
    this.context.kernels.addSpalartSources({
      ...pair,
      ...nearest,
      viscosity,
      rates,
      products,
      shifts: walls.law.shifts,
      volumes: varying.volumes,
    });
  }

  /** The friction velocity alone would leave a wall without turbulence wherever the flow beside it is slow. */
  protected async findEddyViscosity(velocity: Float64s): Promise<void> {
    const { kernels, cells } = this.context;
    const { places, law } = this.walls;
    this.findCellValues();
    kernels.findImpliedEnergies({
      ...this.nearest,
      count: places.length,
      places,
      viscosity: this.uniform,
      values: this.pair.values,
      shifts: law.shifts,
      out: this.energies,
    });
    await cells.update(this.energies, 2);
    this.walls.law.follow(velocity, this.energies);
  }

  private findCellValues(): void {
    const { kernels, cells } = this.context;
    kernels.findSpalartViscosity(
      cells.count,
      this.uniform,
      this.pair.values,
      this.varying.cells,
      this.cellDiffusivities,
    );
  }

  protected layerValues(
    _distance: number,
    _frictionVelocity: number,
    eddyViscosity: number,
    [outside]: number[],
  ): number[] {
    return [eddyViscosity + outside];
  }
}

export const spalartAllmaras: TurbulenceType = {
  name: 'spalart-allmaras',
  description: 'spalart-allmaras is for wings and other flows that stay attached.',
  scalars: [{ name: 'nuTilde', schmidt: SPALART.sigma, standIns: [['viscosityRatio'], ['intensity', 'lengthScale']] }],
  modes: ['steady', 'implicit'],
  roughWalls: true,
  needsWallDistance: true,
  exactTerms: exactSpalartTerms,
  create: (context) => new SpalartAllmaras(context),
};
