// Whether to refine again, and by how much.
import type { Adaptation } from '../results/adaptation.js';

/**
 * By dimension, how many times larger the next mesh is. Long steps let the change in a value stand out from the scatter
 * between meshes, and leave most of the time to the last one. A short step is for a mesh that has just missed, and is not
 * taken twice in a row.
 */
const GROWTH: Record<number, { least: number; most: number }> = {
  2: { least: 2, most: 3.2 },
  3: { least: 1.3, most: 2.5 },
};
const SHORT = 1.6;
/** A step may be this much longer if it then reaches the limit. */
const SLACK = 1.3;
/** A step aims at this share of the tolerance. */
const AIM = 0.92;
/** Fewer meshes cannot show that their errors behave. */
const FEWEST_LEVELS = 3;

export interface Standing {
  /** How many meshes the error is estimated from. */
  levels: number;
  error?: number;
  /** What it would be if the values were asymptotic already, which tells better how it will go on. */
  trend?: number;
  /** Its part that refinement does not lessen. */
  floor: number;
  tetrahedra: number;
  /** Those of the mesh before. */
  before?: number;
  dimension: number;
}

/** The tetrahedra of the next mesh, or why there is none. */
export function planNext(
  { levels, error = Infinity, trend = error, floor, tetrahedra, before = 0, dimension }: Standing,
  { tolerance, maxTetrahedra }: { tolerance: number; maxTetrahedra: number },
): number | Adaptation['status'] {
  const enough = levels >= FEWEST_LEVELS;
  if (enough && error <= tolerance) return 'met';
  if (enough && floor > tolerance && error < 2 * floor) return 'surface';
  const { least, most } = GROWTH[dimension];
  const room = maxTetrahedra / tetrahedra;
  if (room < GROWTH[3].least) return 'max-tetrahedra';
  // The error falls as the square of the spacing.
  const excess = (trend - floor) / (AIM * Math.max(0, tolerance - floor));
  const way = Math.min(room, enough ? excess ** (dimension / 2) || Infinity : Infinity);
  const steps = Math.max(
    1,
    FEWEST_LEVELS - levels,
    Math.ceil(Math.log(way / (way === room ? SLACK : 1)) / Math.log(most)),
  );
  const growth = Math.max(tetrahedra < SHORT * before ? 2 : least, steps > 2 ? most : way ** (1 / steps));
  return Math.min(maxTetrahedra, Math.round(tetrahedra * growth));
}
