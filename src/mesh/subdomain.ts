import type { Ownership } from '../comm/halo.js';
import type { Section } from './section.js';
import type { Point } from './mesh.js';

/** The share of a tetrahedron that lies wholly in a zone. */
export const WHOLE = 64;

/**
 * One rank's share of the mesh, in local numbers. It overlaps its neighbours far enough that every owned cell and
 * vertex can be computed without a message; what the kernels leave in the ghosts is overwritten by the halo.
 */
export interface Subdomain {
  points: Float64Array;
  /** Four points each. The active ones, which touch an owned cell or vertex, come first. */
  tetrahedra: Int32Array;
  activeTetrahedra: number;
  /** Global numbers, which break ties the same way on every rank. */
  tetrahedronIds: Int32Array;
  cellOfSide: Int32Array;
  vertexOfPoint: Int32Array;
  /** The translations between periodic patches. */
  periods: Point[];
  cells: Ownership;
  vertices: Ownership;
  /** The boundary faces, owned ones first, and the condition on each as a place in the problem's list. */
  boundarySides: Int32Array;
  boundaryConditions: Int32Array;
  /** Per vertex: the outlet condition that fixes its pressure, or −1. */
  vertexOutlets: Int32Array;
  /** Per vertex: its number among the connected parts that have no outlet, or −1. */
  closedParts: Int32Array;
  closedPartCount: number;
  /** For each zone, how much of each tetrahedron lies in it, up to `WHOLE`. */
  zoneShares: Uint8Array[];
  /** The owned sides of each patch, without its inner faces. */
  patchSides: Int32Array[];
  /** The owned part of each patch with them, and of each monitor's faces. */
  patchSections: Section[];
  monitorSections: Section[];
  /** The monitors' points that lie in tetrahedra of which this rank owns a vertex. */
  monitorPoints: { index: number; tetrahedron: number; weights: number[] }[];
}
