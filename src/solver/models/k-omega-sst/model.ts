import type { Float64s, Int32s } from '../../../kernels/arrays.js';
import type { Strided } from '../../../problem/compile.js';
import type { Boundaries } from '../../boundaries/boundaries.js';
import type { Context } from '../../context.js';
import { Buoyancy } from '../buoyancy.js';
import { type InflowRule, LONGEST_EDDY } from '../inflow.js';
import type { TurbulenceType } from '../model.js';
import { NearWallModel } from '../near-wall-model.js';
import { SST } from './constants.js';
import { exactSstTerms } from './exact.js';
import { sstWallProfile } from './wall-profile.js';

const INFLOW: InflowRule = { least: [1e-20, 1e-10], hasEnergy: true, from: (k, eddyViscosity) => k / eddyViscosity };

/** A wall's tetrahedron has no gradient to speak of, and counts only where a vertex has no other. */
const UNRESOLVED = 1e-6;

/** Menter's shear stress transport model. kernels/assembly/k-omega-sst.ts has its terms. */
class KOmegaSst extends NearWallModel {
  readonly speedPowers = [2, 1];
  readonly steep = true;
  /** F₁ */
  private readonly blending: Float64s;
  /** Per vertex, the sums whose ratio is the mean S/ω around it, and what each tetrahedron counts for in them. */
  private readonly ratios: Float64s;
  private readonly weights: Float64s;
  /** |T| S, as the sources last saw it. */
  private readonly strains: Float64s;
  private strainsHold = false;
  private readonly sides: Int32s;
  private buoyancy?: Buoyancy;

  constructor(context: Context) {
    super(context, INFLOW, sstWallProfile(), { lane: 1, power: 2 });
    const { space, cells, vertices, geometry } = context;
    this.blending = space.float64(cells.count);
    this.ratios = space.float64(2 * vertices.count);
    this.weights = space.adopt(geometry.volumes.slice());
    this.strains = space.float64(context.subdomain.activeTetrahedra);
    this.sides = space.int32(cells.count);
    this.sides.forEach((_, cell) => (this.sides[cell] = geometry.sidesOfCell[2 * cell]));
  }

  override async prepare(boundaries: Boundaries, fields: [string, Strided][]): Promise<void> {
    await super.prepare(boundaries, fields);
    for (const { sides } of boundaries.solid) for (const side of sides) this.weights[side >> 2] *= UNRESOLVED;
    this.buoyancy = Buoyancy.create(this.context, this.varying, fields);
  }

  prepareSources(velocity: Float64s, time: number): void {
    const { kernels, cells, stopwatch } = this.context;
    stopwatch.enter('turbulence');
    this.walls.law.follow(velocity, this.pair.values);
    this.findRates(velocity, 1, this.strains);
    this.strainsHold = true;
    this.walls.setRates(this.rates);
    this.findProducts(1);
    kernels.findSstBlending({
      ...this.arrays,
      count: cells.count,
      viscosity: this.uniform,
      distances: this.nearest.distances,
      diffusivities: this.cellDiffusivities,
    });
    this.prepareTransport();
    this.buoyancy?.update(time);
  }

  addSources(): void {
    const { pair, arrays, uniform: viscosity } = this;
    this.context.kernels.addSstSources({ ...pair, ...arrays, viscosity, buoyancy: this.buoyancy?.values });
  }

  protected async findEddyViscosity(velocity: Float64s, unchanged: boolean): Promise<void> {
    const { kernels, space, cells, vertices, size } = this.context;
    const { values, eddyViscosity } = this.arrays;
    const { ratios, sides, uniform: viscosity } = this;
    kernels.findUnlimitedViscosity(cells.count, LONGEST_EDDY * size, values, eddyViscosity);
    this.strainsHold &&= unchanged;
    kernels.addStrainRatios(
      velocity,
      this.strainsHold ? this.strains : undefined,
      values,
      this.varying.shares,
      this.weights,
      space.clear(ratios),
    );
    await vertices.update(ratios, 2);
    kernels.limitShearStress({
      count: cells.count,
      vertices: vertices.count,
      sides,
      viscosity,
      values,
      distances: this.nearest.distances,
      ratios,
      eddyViscosity,
    });
    this.walls.law.follow(velocity, values);
  }

  protected layerValues(
    distance: number,
    frictionVelocity: number,
    eddyViscosity: number,
    [k, omega]: number[],
  ): number[] {
    const energy = frictionVelocity ** 2 / Math.sqrt(SST.betaStar);
    const rate = Math.max(omega, energy / eddyViscosity || 0) + (6 * this.uniform) / (SST.inner.beta * distance ** 2);
    return [k + energy, rate];
  }

  private get arrays(): Record<'values' | 'rates' | 'products' | 'blending' | 'eddyViscosity' | 'volumes', Float64s> {
    const { pair, rates, products, blending, varying } = this;
    return { values: pair.values, rates, products, blending, eddyViscosity: varying.cells, volumes: varying.volumes };
  }
}

export const kOmegaSst: TurbulenceType = {
  name: 'k-omega-sst',
  description: 'k-omega-sst suits most flows, at any wall spacing.',
  scalars: [
    { name: 'k', schmidt: 1, standIns: [['intensity']] },
    { name: 'omega', schmidt: 1, standIns: [['lengthScale'], ['viscosityRatio']] },
  ],
  modes: ['steady', 'implicit'],
  roughWalls: true,
  needsWallDistance: true,
  exactTerms: exactSstTerms,
  create: (context) => new KOmegaSst(context),
};
