import type { Float64s } from '../../kernels/arrays.js';
import type { Strided } from '../../problem/compile.js';
import { differentiate, whereFinite } from '../../problem/differentiate.js';
import { type Expression, quotient, variablesOf } from '../../problem/expression.js';
import { zoneVariable } from '../../problem/reader.js';
import type { Context } from '../context.js';
import type { ViscosityField } from '../momentum/viscosity.js';
import { Sampler, ownedCells } from '../sampler.js';

interface Driver {
  field: Strided;
  schmidt: number;
  /** ∂f/∂y, per unit mass. */
  sampler: Sampler;
}

/** The work of a body force f on the eddies, where it depends on species y: G = −Σ (ν_t/Sc) ∂f/∂y · ∇y. */
export class Buoyancy {
  /** ∫ G / ν_t over each owned cell. */
  readonly values: Float64s;

  private constructor(
    private readonly context: Context,
    private readonly viscosity: ViscosityField,
    private readonly drivers: Driver[],
  ) {
    this.values = context.space.float64(context.cells.owned);
  }

  /** Nothing if no species drives the flow. A force that also depends on the velocity is a drag, and is left out. */
  static create(context: Context, viscosity: ViscosityField, fields: [string, Strided][]): Buoyancy | undefined {
    const { scalars, sources, density, zones = [] } = context.problem;
    const known = ['x', 'y', 'z', 't', ...fields.map(([name]) => name), ...zones.map((_, n) => zoneVariable(n))];
    const usable = (slope: Expression): Expression =>
      [...variablesOf(slope)].every((name) => known.includes(name)) ? slope : 0;
    const drivers = scalars.flatMap(({ name, schmidt, modelled }, n) => {
      const slopes = sources.momentum.map((force) => usable(differentiate(quotient(force, density), name)));
      if (modelled || [...'xyzt'].includes(name) || slopes.every((slope) => slope === 0)) return [];
      const finite = slopes.map(whereFinite);
      const sampler = new Sampler(context, 'sources.momentum', finite, ownedCells(context), fields);
      return { field: fields[n][1], schmidt, sampler };
    });
    return drivers.length > 0 ? new Buoyancy(context, viscosity, drivers) : undefined;
  }

  update(time: number): void {
    const { kernels, scratch } = this.context;
    this.context.space.clear(this.values);
    scratch.lend('the buoyancy', (slopes) => {
      for (const { field, schmidt, sampler } of this.drivers) {
        sampler.evaluate(time, this.context.space.clear(slopes), 4);
        const values = field.values.subarray(field.offset) as Float64s;
        kernels.addSlopesAlong(-1 / schmidt, slopes, values, this.viscosity.shares, this.values);
      }
    });
  }
}
