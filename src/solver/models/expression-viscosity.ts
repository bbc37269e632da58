import { reduce } from '../../comm/collectives.js';
import { InputError, formatPoint } from '../../errors.js';
import type { Float64s } from '../../kernels/arrays.js';
import type { Strided } from '../../problem/compile.js';
import { type Expression, quotient, substitute, variablesOf } from '../../problem/expression.js';
import { flowVariable } from '../../problem/reader.js';
import type { Context } from '../context.js';
import { ViscosityField, type ViscosityModel } from '../momentum/viscosity.js';
import { Sampler, ownedCells } from '../sampler.js';
import { constantViscosity } from './constant-viscosity.js';
import { viscosityType } from './model.js';

const SHEAR_RATE = flowVariable('shearRate');
/** A power law has no value at rest, so the shear rate has a floor: this share of its root mean square, or so many 1/s. */
const LEAST_SHEAR = { share: 1e-4, absolute: 1e-12 };

/** A viscosity that depends on the shear rate √(2 S:S), the species, position and time. */
class ExpressionViscosity implements ViscosityModel {
  readonly uniform = 0;
  readonly varying: ViscosityField;
  /** The harmonic mean, which the stiff core of a shear-thinning flow does not dominate. */
  typical = 0;
  private readonly shearRates: Float64s;
  private readonly measures: Float64s;
  private readonly sampler: Sampler;

  constructor(
    private readonly context: Context,
    law: Expression,
    fields: [string, Strided][],
  ) {
    const { space, cells, problem } = context;
    this.varying = new ViscosityField(context, 0);
    this.shearRates = space.float64(cells.count);
    this.measures = space.float64(2);
    this.sampler = new Sampler(context, 'fluid.viscosity', [quotient(law, problem.density)], ownedCells(context), [
      ...fields,
      [SHEAR_RATE, { values: this.shearRates, offset: 0, stride: 1 }],
    ]);
  }

  async follow(velocity: Float64s, time: number): Promise<void> {
    const { kernels, cells, comm, volume, geometry, problem, stopwatch } = this.context;
    const { shearRates, varying, measures } = this;
    stopwatch.enter('viscosity');
    kernels.addStrainSquares(velocity, undefined, varying.shares, this.context.space.clear(shearRates));
    const [square] = (await reduce(comm, [kernels.sumOf(cells.owned, shearRates)])).sums;
    kernels.findShearRates(
      Math.max(LEAST_SHEAR.share * Math.sqrt(square / volume), LEAST_SHEAR.absolute),
      varying.volumes,
      shearRates,
    );
    this.sampler.evaluate(time, varying.cells);
    kernels.measureViscosity(varying.cells, measures);
    const [fluidity, negativeCell] = measures;
    if (negativeCell >= 0) {
      const where = formatPoint(geometry.pointsOnSides([geometry.sidesOfCell[2 * negativeCell]]));
      throw new InputError(`${problem.source}: fluid.viscosity is negative at ${where}, t = ${time}.`);
    }
    await cells.update(varying.cells);
    varying.spread();
    this.typical = volume / (await reduce(comm, [fluidity])).sums[0];
  }
}

export const expressionViscosity = viscosityType<string, { law?: Expression }>({
  name: 'expression',
  keys: ({ z }) => z.string().meta({ title: 'an expression' }),
  read(given, reader) {
    const law = reader.fieldExpression([], given, ['shearRate']);
    if (typeof law !== 'number') return { law, reads: [...variablesOf(law)] };
    if (law < 0) reader.complain([], `must be at least 0, not ${law}`);
    return { type: constantViscosity.name, uniform: law };
  },
  exactValue: ({ law }, fields) => substitute(law!, fields),
  create: (context, { law }, fields) => new ExpressionViscosity(context, law!, fields),
});
