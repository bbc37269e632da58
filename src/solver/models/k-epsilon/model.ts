import type { Float32s, Float64s } from '../../../kernels/arrays.js';
import type { Strided } from '../../../problem/compile.js';
import { operate, product, quotient } from '../../../problem/expression.js';
import type { Boundaries } from '../../boundaries/boundaries.js';
import type { BoundaryCondition } from '../../boundaries/condition.js';
import type { Context } from '../../context.js';
import { ViscosityField } from '../../momentum/viscosity.js';
import type { InflowTurbulence, PairArrays, ScalarModel } from '../../scalars/model.js';
import { Buoyancy } from '../buoyancy.js';
import { crosswindWeights } from '../crosswind.js';
import { type InflowRule, LONGEST_EDDY, STILL_INLET, completeInflow, ductTurbulence } from '../inflow.js';
import type { TurbulenceModel, TurbulenceType } from '../model.js';
import { K_EPSILON } from './constants.js';
import { LogLawWalls } from './log-law-walls.js';
import { StartLayers } from './start-layers.js';

const { cMu, c1, c2, sigmaK, sigmaEpsilon } = K_EPSILON;
const INFLOW: InflowRule = {
  least: [1e-20, 1e-25],
  hasEnergy: true,
  from: (k, eddyViscosity) => (cMu * k * k) / eddyViscosity,
};

/** Dk/Dt = P − ε and Dε/Dt = (ε/k)(C₁ P − C₂ ε), plus diffusion, with ν_t = C_μ k²/ε. */
class KEpsilon implements TurbulenceModel, ScalarModel {
  readonly least = INFLOW.least;
  /** Its start is an estimate for the final speed already. */
  readonly speedPowers = [0, 0];
  readonly mixingWeights = [1, 1];
  readonly narrowShare = 0.4;
  readonly equations = this;
  readonly uniform: number;
  readonly typical: number;
  readonly varying: ViscosityField;
  readonly walls: LogLawWalls;
  readonly crosswind?: Float32s;
  private readonly production: Float64s;
  private pair!: PairArrays;
  private buoyancy?: Buoyancy;
  private layers?: StartLayers;

  constructor(private readonly context: Context) {
    this.uniform = this.typical = context.problem.viscosity / context.problem.density;
    this.varying = new ViscosityField(context, this.uniform);
    this.crosswind = crosswindWeights(context);
    this.production = context.space.float64(context.cells.count);
    this.walls = new LogLawWalls(context, this.uniform, this.varying);
  }

  get energy(): Float64s {
    return this.pair.values;
  }

  attach(pair: PairArrays): void {
    this.pair = pair;
    this.walls.attach(pair);
  }

  async prepare(boundaries: Boundaries, fields: [string, Strided][]): Promise<void> {
    const { time, initial } = this.context.problem;
    this.buoyancy = Buoyancy.create(this.context, this.varying, fields);
    if (time.mode === 'steady' && !initial.velocity) this.layers = await StartLayers.create(this.context, boundaries);
  }

  shapeStart(velocity: Float64s): void {
    this.layers?.shape(velocity);
  }

  completeInflow(inflow: BoundaryCondition, turbulence: InflowTurbulence, given: Float64s): void {
    completeInflow(this.context, INFLOW, inflow, turbulence, given);
  }

  /** An unsteady run starts from the inflow. */
  setStartingValues(atInlets: number[] | undefined, speed: number, hydraulicLength: number): void {
    const { k, eddyViscosity } = ductTurbulence(speed, hydraulicLength);
    if (this.layers) return this.layers.fill(speed, { k, eddyViscosity }, this.pair.values);
    const flowing = this.context.problem.time.mode !== 'steady' && atInlets && atInlets[0] > STILL_INLET;
    const start = flowing ? atInlets : [k, INFLOW.from(k, eddyViscosity)];
    for (let cell = 0; cell < this.context.cells.owned; cell++) this.pair.values.set(start, 2 * cell);
  }

  update(): void {
    const { kernels, cells, size, stopwatch } = this.context;
    stopwatch.enter('turbulence');
    kernels.findEddyViscosity(cells.count, cMu, LONGEST_EDDY * size, this.pair.values, this.varying.cells);
    this.varying.spread();
    this.walls.updateFriction();
  }

  prepareSources(velocity: Float64s, time: number): void {
    this.context.stopwatch.enter('turbulence');
    this.buoyancy?.update(time);
    this.context.kernels.addStrainSquares(
      velocity,
      this.varying.tetrahedra,
      this.varying.shares,
      this.context.space.clear(this.production),
    );
    this.walls.setProduction(velocity, this.production);
  }

  addSources(): void {
    const { values, residual, sinks } = this.pair;
    const damping = this.context.problem.time.mode === 'explicit' ? 0 : 1;
    this.context.kernels.addTurbulenceSources({
      c1,
      c2,
      damping,
      values,
      production: this.production,
      buoyancy: this.buoyancy?.values,
      eddyViscosity: this.varying.cells,
      volumes: this.varying.volumes,
      residual,
      sinks,
    });
  }

  constrain(): void {
    this.walls.setDissipation();
  }

  fastestRate(): number {
    return this.context.kernels.largestDecayRate(this.pair.values);
  }
}

export const kEpsilon: TurbulenceType = {
  name: 'k-epsilon',
  description: 'k-epsilon is the standard model, with wall functions.',
  scalars: [
    { name: 'k', schmidt: sigmaK, standIns: [['intensity']] },
    { name: 'epsilon', schmidt: sigmaEpsilon, standIns: [['lengthScale'], ['viscosityRatio']] },
  ],
  modes: ['steady', 'implicit', 'explicit'],
  roughWalls: false,
  needsWallDistance: false,
  exactTerms({ values: [k, epsilon], strainSquare }) {
    const eddyViscosity = quotient(product(cMu, k, k), epsilon);
    const production = product(eddyViscosity, strainSquare);
    const sources = [
      operate('-', production, epsilon),
      product(quotient(epsilon, k), operate('-', product(c1, production), product(c2, epsilon))),
    ];
    return { eddyViscosity, energy: k, sources };
  },
  create: (context) => new KEpsilon(context),
};
