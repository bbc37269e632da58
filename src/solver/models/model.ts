import type { z } from 'zod';
import type { Float64s } from '../../kernels/arrays.js';
import type { Strided } from '../../problem/compile.js';
import type { Expression } from '../../problem/expression.js';
import type { Problem } from '../../problem/problem.js';
import type { EntryReader, InflowKeys, Keys } from '../../problem/reader.js';
import type { Boundaries } from '../boundaries/boundaries.js';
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
  /** Gives the potential flow that a steady run starts from its boundary layers. */
  shapeStart?(velocity: Float64s): void;
  /** Once the boundaries and the scalars exist. `fields` are the scalars. */
  prepare?(boundaries: Boundaries, fields: [string, Strided][]): Promise<void>;
}

/** A manufactured solution, as a model needs it. */
export interface ExactFlow {
  /** Of the model's scalars. */
  values: Expression[];
  /** Kinematic. */
  viscosity: number;
  /** 2 S:S and 2 W:W, for the two halves of ∇u. */
  strainSquare: Expression;
  vorticitySquare: Expression;
  /** Nothing stands for no wall. */
  wallDistance?: Expression;
  /** ∇a·∇b */
  gradientProduct(a: Expression, b: Expression): Expression;
}

/** A model's terms as expressions, for manufactured sources. */
export interface ExactTerms {
  eddyViscosity: Expression;
  energy?: Expression;
  /** Per scalar of the model, per unit mass. */
  sources: Expression[];
  /** Per scalar of the model, if they are not ν + ν_t/σ. */
  diffusivities?: Expression[];
}

/** A choice of `turbulence.model`. */
export interface TurbulenceType {
  name: string;
  description: string;
  /** `standIns` are the sets of keys that an inflow may give in place of the scalar's value. */
  scalars: { name: string; schmidt: number; standIns: (keyof InflowKeys)[][] }[];
  modes: Problem['time']['mode'][];
  roughWalls: boolean;
  needsWallDistance: boolean;
  /** Whether it leaves the large eddies to the mesh, so that the flux must not damp them. */
  resolvesEddies?: boolean;
  exactTerms?(flow: ExactFlow): ExactTerms;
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
