import { HEIGHTS, type WallProfile } from '../walls/profile.js';
import { SPALART } from './constants.js';

/** ν_t/ν = χ f_v1, where χ = ν̃/ν. */
export function viscosityRatioOf(chi: number): number {
  return chi ** 4 / (chi ** 3 + SPALART.cv1 ** 3);
}

/** The model is built so that χ = κ y⁺ all the way to the wall. */
export function spalartWallProfile(): WallProfile {
  const values = HEIGHTS.map((y) => SPALART.kappa * y);
  return { values, eddyViscosity: values.map(viscosityRatioOf) };
}
