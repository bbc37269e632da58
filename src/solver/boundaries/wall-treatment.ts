import type { Float64s, Int32s } from '../../kernels/arrays.js';
import type { Scalar } from '../../problem/problem.js';

export interface WallFaces {
  sides: Int32s;
  owned: number;
  /** The wall's own velocity, four doubles a side. */
  velocities: Float64s;
}

export interface RoughFaces extends WallFaces {
  /** The height of its equivalent sand grains. */
  roughness: number;
}

/** A law of the wall on some faces. Their cells slip, and it supplies the friction and the transfer of scalars. */
export interface WallLaw {
  /** Per side: the friction per unit of slip. */
  readonly friction: Float64s;
  /** Per side, a force that comes on top of that. */
  readonly remainders?: Float64s;
  /** Whether the friction can be so large that the slip is too small to take a load from. */
  readonly stiff?: boolean;
  /** Writes a scalar's flux per unit of difference to every second number. */
  findTransfers(scalar: Scalar, out: Float64s): void;
}

export interface WallTreatment {
  /** Without a law, the cells hold the wall's velocity and values. */
  cover(wall: RoughFaces): WallLaw | undefined;
}

export const RESOLVED_WALLS: WallTreatment = { cover: () => undefined };
