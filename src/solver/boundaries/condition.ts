import type { z } from 'zod';
import { concatenate } from '../../comm/collectives.js';
import type { Float32s, Float64s, Int32s } from '../../kernels/arrays.js';
import type { Expression } from '../../problem/expression.js';
import type { Condition, Scalar } from '../../problem/problem.js';
import type { EntryReader, Keys } from '../../problem/reader.js';
import type { Context } from '../context.js';
import type { MomentumState, MomentumTerm } from '../momentum/term.js';
import type { ViscosityModel } from '../momentum/viscosity.js';
import { Sampler, onSides } from '../sampler.js';
import type { CarriedFaces } from './carried-faces.js';
import type { WallFaces, WallTreatment } from './wall-treatment.js';
import type { Windkessel } from './windkessel.js';

/** The local faces under one condition. */
export interface BoundarySite<Settings = object> {
  context: Context;
  condition: Condition & Settings;
  /** Those of owned cells come first. */
  sides: Int32s;
  owned: number;
  /** Of the whole patch. */
  area: number;
  walls: WallTreatment;
}

export interface BoundaryStep {
  /** 1/Δt, or 0 in a steady run. */
  rate: number;
  /** At the end of the step. */
  time: number;
  viscosity: ViscosityModel;
  walls: WallFaces[];
}

/** Whether the cells hold a scalar's given value, are only drawn toward it, or have none. */
export type ScalarRule = 'held' | 'drawn' | 'free';

/** One or two scalars on a boundary. Its cells gain transfer × (given value − their own). */
export interface ScalarTransfers {
  scalars: Scalar[];
  /** Per scalar, 1 or 0. */
  drawn: Float64s;
  /** Per cell, the volume that leaves through the boundary. */
  outflows: Float64s;
  /** Two a side. */
  transfers: Float64s;
}

/** One entry of the case's boundaries, on one rank. By itself it exerts no force, and holds the values that it has. */
export abstract class BoundaryCondition<Settings = object> implements MomentumTerm {
  /** Whether its cells hold the prescribed velocity, move along the surface, or move freely. */
  abstract readonly motion: 'held' | 'tangential' | 'free';
  readonly condition: Condition & Settings;
  readonly sides: Int32s;
  readonly owned: number;
  readonly area: number;
  /** The prescribed velocity, four doubles a side. */
  readonly velocities: Float64s;
  /** Where the flow through it is given: ∫ u·n z over each side, for the hat functions z of its three corners. */
  readonly moments?: Float64s;
  /** Of a moving wall, in a case with a rotating zone. */
  readonly carried?: CarriedFaces;
  /** Where its pressure depends on the flow through it. */
  readonly windkessel?: Windkessel;
  protected readonly context: Context;

  constructor({ context, condition, sides, owned, area }: BoundarySite<Settings>) {
    this.context = context;
    this.condition = condition;
    this.sides = sides;
    this.owned = owned;
    this.area = area;
    this.velocities = context.space.float64(4 * sides.length);
  }

  /** Once every condition exists, and before anything else. */
  prepare?(walls: WallFaces[]): Promise<void>;

  /** Evaluates the prescribed velocities, and their moments if those are wanted. */
  setTime?(time: number, withMoments: boolean): void;

  /** Whenever the velocity has changed, these are summed over the ranks and handed to `follow`. */
  ownSums?(velocity: Float64s): number[];
  follow?(velocity: Float64s, sums: number[]): void;
  /** Whether it must follow the velocity within a step too. The same on every rank. */
  get sensitive(): boolean {
    return false;
  }

  /** Moves its own state on by a step. Returns true if that changes the velocities that it prescribes. */
  advance?(step: BoundaryStep): Promise<boolean | void>;

  /** The squared speed of what enters through a side. */
  inflowSpeedSquare(n: number): number {
    const { velocities } = this;
    return velocities[4 * n] ** 2 + velocities[4 * n + 1] ** 2 + velocities[4 * n + 2] ** 2;
  }

  /** Whether its friction is so firm that a load is better taken from the cells' residual than from their slip. */
  get stiff(): boolean {
    return false;
  }

  /** The part of its force that acts along a surface on which the cells slip. */
  addFriction?(velocity: Float64s, residual: Float64s): void;
  addDiagonal?(velocity: Float64s, excess: Float32s, calming: boolean): void;

  addResidual({ velocity }: MomentumState, residual: Float64s): void {
    this.addFriction?.(velocity, residual);
  }

  scalarRule(_scalar: Scalar, hasValue: boolean): ScalarRule {
    return hasValue ? 'held' : 'free';
  }

  setScalarTransfers?(pair: ScalarTransfers): void;

  /** Some of its expressions on its faces: at their centres, or at these weights of their corners. */
  protected sampler(key: string, expressions: Expression[], weights?: number[]): Sampler {
    const { context, condition, sides } = this;
    return new Sampler(context, `boundaries.${condition.name}.${key}`, expressions, onSides(context, sides, weights));
  }
}

/** A `type` of the case's boundaries. */
export interface BoundaryType<Given = unknown, Settings = object> {
  name: string;
  /** An object whose `type` is the name, or one of several. */
  keys(keys: Keys): z.ZodType<Given>;
  /** It may leave the solving to another type. Nothing means that its faces are no boundary. */
  read(
    given: Given,
    reader: EntryReader,
  ): (Omit<Condition, 'name' | 'type'> & { type?: string } & Settings) | undefined;
  create?(site: BoundarySite<Settings>): BoundaryCondition;
}

/** Infers the types of what is given from the keys. */
export function boundaryType<Given, Settings extends object>(type: BoundaryType<Given, Settings>): BoundaryType {
  return type;
}

/** Over all ranks. */
export function totalArea(parts: BoundaryCondition[]): number {
  return parts.reduce((sum, { area }) => sum + area, 0);
}

/** The sides of several parts in one list: all, or only the owned ones. */
export function sidesOf(parts: BoundaryCondition[], only?: 'owned'): Int32Array {
  return new Int32Array(concatenate(parts.map(({ sides, owned }) => (only ? sides.subarray(0, owned) : sides))));
}
