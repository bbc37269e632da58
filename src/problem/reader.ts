// What the case reader lends to a boundary type, a model or a monitor, so that its keys can stand beside its physics.
// They get the schema library through `Keys`, and so a rank never loads it.
import type { z } from 'zod';
import type { Expression, VectorExpression } from './expression.js';
import type { Condition, FieldExpressions, Scalar, ScalarCondition } from './problem.js';

export type Path = (string | number)[];
type Value = z.ZodUnion<readonly [z.ZodNumber, z.ZodString]>;

/** Pieces of the schema. Where it has a number, a case may have an expression in its constants. */
export interface Keys {
  z: typeof z;
  positive: z.ZodNumber;
  nonNegative: z.ZodNumber;
  point: z.ZodTuple<[z.ZodNumber, z.ZodNumber, z.ZodNumber], null>;
  /** A number or an expression. */
  value: Value;
  vector: z.ZodTuple<[Value, Value, Value], null>;
  patchName: z.ZodString;
  /** For the keys that name scalars. */
  scalarValue: Value;
  scalarCondition: z.ZodType;
  /** The turbulence of an inflow. */
  inflow: Record<'intensity' | 'lengthScale' | 'viscosityRatio', z.ZodOptional<z.ZodNumber>>;
}

export type InflowKeys = Pick<Condition, 'intensity' | 'lengthScale' | 'viscosityRatio'>;

/** Reads one entry of a case. Paths start at that entry. */
export interface EntryReader {
  density: number;
  scalars: Scalar[];
  complain(path: Path, message: string): void;
  /** It may use the constants and these variables; by default x, y, z and t. */
  expression(path: Path, given: unknown, variables?: string[]): Expression;
  /** As `expression`, with x, y, z, t, the scalars, and these names of the flow unless the case has taken them. */
  fieldExpression(path: Path, given: unknown, names: string[]): Expression;
  vector(path: Path, given: unknown[] | undefined): VectorExpression | undefined;
  /** The values and fluxes that the entry gives its scalars. */
  scalarConditions(): ScalarCondition[];
  /** The same where fluid enters, so that each scalar needs a value. */
  inflow(): Pick<Condition, 'scalars'> & InflowKeys;
  /** What the entry says of the turbulence that enters. */
  turbulence(): InflowKeys;
  /** Whether the turbulence model knows rough walls, if there is one. */
  roughWalls?: boolean;
  /** The exact solution, which must be complete. */
  exact(): FieldExpressions;
}

/** The variable that stands for a name of the flow. No case can spell it, so none can clash with it. */
export function flowVariable(name: string): string {
  return `flow.${name}`;
}

/** The names that the velocity has in expressions. */
export const VELOCITY_NAMES = ['u', 'v', 'w'];

/** Likewise for the share of a cell that lies in a zone, by its place among the problem's. */
export function zoneVariable(zone: number): string {
  return `zone.${zone}`;
}
