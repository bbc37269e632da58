import type { Float32s, Float64s } from '../../kernels/arrays.js';
import { type VectorExpression, sum } from '../../problem/expression.js';
import type { Scalar } from '../../problem/problem.js';
import type { EntryReader } from '../../problem/reader.js';
import { readRotation, rotationKeys, velocityOf } from '../../problem/rotation.js';
import type { Sampler } from '../sampler.js';
import { type CarriedFaces, findCarriedFaces } from './carried-faces.js';
import {
  BoundaryCondition,
  type BoundarySite,
  type ScalarRule,
  type ScalarTransfers,
  boundaryType,
} from './condition.js';
import type { WallLaw } from './wall-treatment.js';

/** Holding back the cells that slip damps jets and the flow at sharp edges, but slows a boundary layer's growth. */
const CALMING = 0.25;

export class Wall extends BoundaryCondition {
  readonly motion: 'held' | 'tangential';
  declare readonly carried?: CarriedFaces;
  protected readonly law?: WallLaw;
  private readonly movement?: Sampler;

  constructor(site: BoundarySite) {
    super(site);
    this.law = site.walls.cover({ ...site, velocities: this.velocities, roughness: this.condition.roughness ?? 0 });
    this.motion = this.law ? 'tangential' : 'held';
    if (this.law) for (const side of this.sides) this.context.geometry.keepNormalSlope(side);
    this.movement = this.condition.velocity && this.sampler('velocity', this.condition.velocity);
    if (this.movement?.dependsOnTime !== false || !this.context.problem.zones?.some(({ rotation }) => rotation)) return;
    this.movement.evaluate(0, this.velocities, 4);
    this.carried = findCarriedFaces(this.context, this.sides, this.velocities);
  }

  override setTime(time: number): void {
    if (!this.movement) return;
    this.movement.evaluate(time, this.velocities, 4);
    this.context.kernels.keepTangential(this.sides.length, this.sides, this.velocities);
    this.carried?.places.forEach((place, n) => {
      for (let axis = 0; axis < 3; axis++) this.velocities[4 * place + axis] += this.carried!.advances[4 * n + axis];
    });
  }

  override get stiff(): boolean {
    return this.law?.stiff ?? false;
  }

  override addFriction(velocity: Float64s, residual: Float64s): void {
    const { law, owned, sides, velocities } = this;
    const { kernels } = this.context;
    if (law) kernels.addWallFriction(owned, sides, law.friction, velocities, velocity, residual);
    if (law?.remainders) kernels.addAtSides(owned, sides, law.remainders, 1, undefined, residual);
  }

  override addDiagonal(velocity: Float64s, excess: Float32s, calming: boolean): void {
    const { law, owned, sides } = this;
    if (law) this.context.kernels.addWallDiagonal(owned, sides, law.friction, calming ? CALMING : 0, velocity, excess);
  }

  /** These ties are one-sided, and would keep half of the friction from reaching the flow. A filter does without them. */
  addCouplings(couplings: Float32s, calming: boolean): void {
    const { law, owned, sides, context } = this;
    if (law && calming) context.kernels.addWallCouplings(owned, sides, context.velocity, couplings);
  }

  override scalarRule(scalar: Scalar, hasValue: boolean): ScalarRule {
    return hasValue && this.law && !scalar.modelled ? 'drawn' : super.scalarRule(scalar, hasValue);
  }

  override setScalarTransfers({ scalars, drawn, transfers }: ScalarTransfers): void {
    scalars.forEach((scalar, lane) => drawn[lane] && this.law?.findTransfers(scalar, transfers.subarray(lane)));
  }
}

/** It has no effect on laminar flow. */
function readRoughness(roughness: number | undefined, reader: EntryReader): number | undefined {
  if (roughness && reader.roughWalls === false)
    reader.complain(['roughness'], 'this turbulence model has smooth walls only. Use k-omega-sst');
  return roughness;
}

export const wall = boundaryType({
  name: 'wall',
  keys: (keys) =>
    keys.z
      .object({
        type: keys.z.literal('wall').describe('No slip; wall functions if the flow is turbulent.'),
        velocity: keys.vector
          .optional()
          .describe('Of a moving wall, in m/s. Outside a rotating zone, only its tangential part is used.'),
        rotation: rotationKeys(keys).optional().describe('Of a turning wall, in the fixed frame.'),
        roughness: keys.nonNegative.optional().describe('The height of equivalent sand grains, in m.'),
      })
      .catchall(keys.scalarCondition),
  read(given, reader) {
    const sliding = reader.vector(['velocity'], given.velocity);
    const rotation = given.rotation && readRotation(given.rotation, reader);
    const turning = rotation && velocityOf(rotation).map((component, axis) => sum(component, sliding?.[axis] ?? 0));
    return {
      passage: 'none',
      solid: true,
      roughness: readRoughness(given.roughness, reader),
      scalars: reader.scalarConditions(),
      velocity: (turning as VectorExpression | undefined) ?? sliding,
      rotation,
    };
  },
  create: (site) => new Wall(site),
});
