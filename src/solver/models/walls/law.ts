import type { Float64s } from '../../../kernels/arrays.js';
import type { RoughFaces } from '../../boundaries/wall-treatment.js';
import type { Context } from '../../context.js';
import type { ViscosityField } from '../../momentum/viscosity.js';
import { type WallProfile, integrate, originShifts, tabulate } from './profile.js';

/** A wall, with the friction velocity and the origin's shift of each face; see kernels/assembly/wall-law.ts. */
export interface ScaledWall extends RoughFaces {
  count: number;
  scales: Float64s;
  /** The velocity of the first nodes against the wall, and the shear stress that the law gives for it. */
  slips: Float64s;
  stresses: Float64s;
}

/** A law of the wall for any y⁺ and any roughness, and the walls that obey it. */
export class LawOfTheWall {
  readonly walls: ScaledWall[] = [];
  /** u⁺ by y⁺, and the origin's shift by k_s⁺. */
  readonly speeds: Float64s;
  readonly shifts: Float64s;
  /** Whether there are scales yet. */
  followed = false;

  constructor(
    private readonly context: Context,
    readonly profile: WallProfile,
    readonly viscosity: ViscosityField,
  ) {
    const speeds = integrate(profile);
    this.speeds = context.space.adopt(tabulate(speeds));
    this.shifts = context.space.adopt(tabulate(originShifts(speeds)));
  }

  add({ sides, owned, velocities, roughness }: RoughFaces): ScaledWall {
    const [scales, slips, stresses] = [2, 4, 1].map((width) => this.context.space.float64(width * sides.length));
    this.walls.push({ sides, owned, velocities, roughness, count: sides.length, scales, slips, stresses });
    return this.walls.at(-1)!;
  }

  /** Finds the scales. `energies` has k in the first of two lanes. */
  follow(velocity: Float64s, energies?: Float64s): void {
    const { speeds, shifts } = this;
    this.followed = true;
    const { uniform: viscosity, shares } = this.viscosity;
    for (const wall of this.walls)
      this.context.kernels.findWallScales({
        ...wall,
        wallVelocities: wall.velocities,
        velocity,
        energies,
        viscosity,
        shares,
        speeds,
        shifts,
      });
  }
}
