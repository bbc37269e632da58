import { InputError } from '../../../errors.js';
import type { Float64s } from '../../../kernels/arrays.js';
import { operate, product, quotient } from '../../../problem/expression.js';
import type { BoundaryCondition } from '../../boundaries/condition.js';
import type { Context } from '../../context.js';
import { ViscosityField } from '../../momentum/viscosity.js';
import type { InflowTurbulence, PairArrays, ScalarModel } from '../../scalars/model.js';
import type { TurbulenceModel, TurbulenceType } from '../model.js';
import { K_EPSILON } from './constants.js';
import { LogLawWalls } from './log-law-walls.js';

const { cMu, c1, c2, sigmaK, sigmaEpsilon } = K_EPSILON;
/** ν_t / √k is kept below this many times the size of the domain. Only a start far from the solution gets there. */
const LONGEST_EDDY = 10;
/** An inlet with less k than this has not started to flow. */
const STILL_INLET = 1e-15;

/** ε = C_μ^¾ k^(3/2) / L */
function dissipation(k: number, lengthScale: number): number {
  return (cMu ** 0.75 * k ** 1.5) / lengthScale;
}

/** Dk/Dt = P − ε and Dε/Dt = (ε/k)(C₁ P − C₂ ε), plus diffusion, with ν_t = C_μ k²/ε. */
class KEpsilon implements TurbulenceModel, ScalarModel {
  readonly least = [1e-20, 1e-25];
  readonly equations = this;
  readonly uniform: number;
  readonly typical: number;
  readonly varying: ViscosityField;
  readonly walls: LogLawWalls;
  private readonly production: Float64s;
  private pair!: PairArrays;

  constructor(private readonly context: Context) {
    this.uniform = this.typical = context.problem.viscosity / context.problem.density;
    this.varying = new ViscosityField(context, this.uniform);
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

  /** k = (3/2) (I |u|)² */
  completeInflow(inflow: BoundaryCondition, { intensity, lengthScale }: InflowTurbulence, given: Float64s): void {
    const { condition } = inflow;
    const [k, epsilon] = condition.scalars;
    for (let n = 0; n < given.length / 2; n++) {
      if (given[2 * n] < 0 || given[2 * n + 1] < 0 || k.value === 0 || epsilon.value === 0) {
        throw new InputError(
          `${this.context.problem.source}: boundaries.${condition.name}: k and epsilon must be above zero.`,
        );
      }
      if (k.value === undefined) given[2 * n] = 1.5 * intensity ** 2 * inflow.inflowSpeedSquare(n);
      if (epsilon.value === undefined) given[2 * n + 1] = dissipation(given[2 * n], lengthScale);
      for (let lane = 0; lane < 2; lane++) given[2 * n + lane] = Math.max(given[2 * n + lane], this.least[lane]);
    }
  }

  /** An unsteady run starts from the inflow. Otherwise: an intensity of 5%, and eddies of a fifth of that length. */
  startingValues(atInlets: number[] | undefined, speed: number, hydraulicLength: number): number[] {
    if (this.context.problem.time.mode !== 'steady' && atInlets && atInlets[0] > STILL_INLET) return atInlets;
    const k = 1.5 * (0.05 * speed) ** 2;
    return [k, dissipation(k, 0.2 * hydraulicLength)];
  }

  update(): void {
    const { kernels, cells, size, stopwatch } = this.context;
    stopwatch.enter('turbulence');
    kernels.findEddyViscosity(cells.count, cMu, LONGEST_EDDY * size, this.pair.values, this.varying.cells);
    this.varying.spread();
    this.walls.updateFriction();
  }

  prepareSources(velocity: Float64s): void {
    this.context.stopwatch.enter('turbulence');
    this.context.kernels.addStrainSquares(
      velocity,
      this.varying.tetrahedra,
      this.varying.shares,
      this.production.fill(0),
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
    { name: 'k', schmidt: sigmaK, standIn: 'intensity' },
    { name: 'epsilon', schmidt: sigmaEpsilon, standIn: 'lengthScale' },
  ],
  exactTerms([k, epsilon], strainSquares) {
    const eddyViscosity = quotient(product(cMu, k, k), epsilon);
    const production = product(0.5, eddyViscosity, strainSquares);
    const sources = [
      operate('-', production, epsilon),
      product(quotient(epsilon, k), operate('-', product(c1, production), product(c2, epsilon))),
    ];
    return { eddyViscosity, energy: k, sources };
  },
  create: (context) => new KEpsilon(context),
};
