import type { z } from 'zod';
import type { Float64s } from '../../kernels/arrays.js';
import type { Strided } from '../../problem/compile.js';
import type { Expression } from '../../problem/expression.js';
import type { EntryReader, Keys } from '../../problem/reader.js';
import type { WallTreatment } from '../boundaries/wall-treatment.js';
import type { Context } from '../context.js';
import type { ViscosityField, ViscosityModel } from '../momentum/viscosity.js';
import type { ScalarModel } from '../scalars/model.js';

/** Its `varying` viscosity is the eddy viscosity. */
export interface TurbulenceModel extends ViscosityModel {
  readonly varying: ViscosityField;
  readonly walls: WallTreatment;
  /** If it transports scalars of its own. */
  readonly equations?: ScalarModel;
  /** If its stress has the part ⅔ k: two numbers a cell, with k first. */
  readonly energy?: Float64s;
}

/** A model's terms as expressions, for manufactured sources. */
export interface ExactTerms {
  eddyViscosity: Expression;
  energy: Expression;
  /** Per scalar of the model, per unit mass. */
  sources: Expression[];
}

/** A choice of `turbulence.model`. */
export interface TurbulenceType {
  name: string;
  description: string;
  /** `standIn` is the key that an inflow may give in place of the scalar's value. */
  scalars: { name: string; schmidt: number; standIn: string }[];
  /** From the exact values of its scalars, and Σ_ij (∂_j u_i + ∂_i u_j)². */
  exactTerms(values: Expression[], strainSquares: Expression): ExactTerms;
  create(context: Context): TurbulenceModel;
}

/** A form of `fluid.viscosity`. */
export interface ViscosityType<Given = unknown, Settings = object> {
  name: string;
  keys(keys: Keys): z.ZodType<Given>;
  /** `uniform` is the dynamic viscosity, if it is one number. It may leave the work to another type. */
  read(given: Given, reader: EntryReader): { uniform?: number; type?: string; reads?: string[] } & Settings;
  /** The dynamic viscosity of an exact solution, given its scalars and its shear rate by their variables. */
  exactValue?(settings: Settings, fields: Map<string, Expression>): Expression;
  /** `fields` are the scalars. */
  create(context: Context, settings: Settings, fields: [string, Strided][]): ViscosityModel;
}

/** Infers the types of what is given from the keys. */
export function viscosityType<Given, Settings extends object>(type: ViscosityType<Given, Settings>): ViscosityType {
  return type;
}
