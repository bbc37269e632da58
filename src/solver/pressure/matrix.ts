import type { Float64s } from '../../kernels/arrays.js';
import type { DistributedRows } from '../../linalg/coarsening.js';
import { RowBuilder } from '../../linalg/sparse-rows.js';
import type { Geometry } from '../geometry.js';

/** As in kernels/assembly/projection-weights.ts. */
export interface Weighting {
  weights?: Float64s;
  axial: boolean;
}

export const UNWEIGHTED: Weighting = { axial: false };

/** 12 × the force on cell c of a tetrahedron from a unit pressure at its corner k, with these faces open. */
function unitForce(geometry: Geometry, first: number, open: number, c: number, k: number): number[] {
  const force = geometry.areaOf(first + k);
  for (let a = 0; a < 4; a++) {
    if (!((open >> a) & 1) || a === k) continue;
    const share = c === a ? 4 : c === k ? -2 : 1;
    geometry.areaOf(first + a).forEach((area, axis) => (force[axis] += share * area));
  }
  return force;
}

/** Σ_c F_c·G_c / (|T|/4), for the forces of the corners opposite two sides. */
function entryOf(geometry: Geometry, open: number, side: number, other: number): number {
  if (!open) return geometry.areaProduct(side, other) / (9 * geometry.volumes[side >> 2]);
  let sum = 0;
  for (let c = 0; c < 4; c++) {
    const [f, g] = [side, other].map((corner) => unitForce(geometry, side & ~3, open, c, corner & 3));
    sum += f[0] * g[0] + f[1] * g[1] + f[2] * g[2];
  }
  return sum / (36 * geometry.volumes[side >> 2]);
}

/** The same with a weight along each axis. */
function axialEntryOf(geometry: Geometry, open: number, side: number, other: number, weights: Float64s): number {
  const at = side & ~3;
  const product = (f: ArrayLike<number>, i: number, g: ArrayLike<number>, j: number): number =>
    weights[at] * f[i] * g[j] + weights[at + 1] * f[i + 1] * g[j + 1] + weights[at + 2] * f[i + 2] * g[j + 2];
  if (!open) return product(geometry.areas, 3 * side, geometry.areas, 3 * other) / (9 * geometry.volumes[side >> 2]);
  let sum = 0;
  for (let c = 0; c < 4; c++)
    sum += product(unitForce(geometry, at, open, c, side & 3), 0, unitForce(geometry, at, open, c, other & 3), 0);
  return sum / (36 * geometry.volumes[side >> 2]);
}

/** The harmonic mean of the weights, by the parts of an edge along the axes. */
function weightAlong(
  { subdomain: { points, tetrahedra } }: Geometry,
  side: number,
  other: number,
  weights: Float64s,
): number {
  let square = 0;
  let resistance = 0;
  for (let axis = 0; axis < 3; axis++) {
    const part = (points[3 * tetrahedra[side] + axis] - points[3 * tetrahedra[other] + axis]) ** 2;
    square += part;
    resistance += part / weights[(side & ~3) + axis];
  }
  return square / resistance;
}

/**
 * The owned rows of the P1 Laplacian, L_ab = S_a·S_b / (9 |T|), with the terms of the open faces, which have a bit
 * each in `openFaces`, and times each tetrahedron's weight.
 * On stretched tetrahedra large entries of both signs cancel, and say little about which vertices are close. So
 * the multigrid is given `ties` to go by: the Laplacian with the weight |T| / |edge|² on each edge.
 */
export function assemblePressureMatrix(
  geometry: Geometry,
  openFaces: Uint8Array,
  { weights, axial }: Weighting = UNWEIGHTED,
): Pick<DistributedRows, 'rows' | 'ties'> {
  const { vertexOfSide, volumes, vertexVolumes } = geometry;
  const { vertexOutlets, activeTetrahedra, vertices } = geometry.subdomain;
  const { starts, sides } = geometry.sidesOppositeVertices(activeTetrahedra);
  const [rows, ties] = [0, 1].map(() => new RowBuilder(vertexVolumes.length, 16 * vertices.owned));
  const entry = (side: number, other: number): number =>
    axial
      ? axialEntryOf(geometry, openFaces[side >> 2], side, other, weights!)
      : (weights?.[side >> 2] ?? 1) * entryOf(geometry, openFaces[side >> 2], side, other);
  for (let vertex = 0; vertex < vertices.owned; vertex++) {
    let diagonal = 0;
    let tieSum = 0;
    for (let k = starts[vertex]; k < starts[vertex + 1]; k++) {
      const side = sides[k];
      diagonal += entry(side, side);
      for (let flip = 1; flip < 4; flip++) {
        const other = side ^ flip;
        const weight = axial ? weightAlong(geometry, side, other, weights!) : (weights?.[side >> 2] ?? 1);
        const tie = (weight * volumes[side >> 2]) / geometry.edgeSquare(side, other);
        rows.add(vertexOfSide[other], entry(side, other));
        tieSum += tie;
        // The smoother alone deals with an open vertex, which is all but fixed.
        if (vertexOutlets[vertex] < 0 && vertexOutlets[vertexOfSide[other]] < 0) ties.add(vertexOfSide[other], -tie);
      }
    }
    rows.add(vertex, diagonal);
    ties.add(vertex, tieSum);
    rows.endRow();
    ties.endRow();
  }
  return { rows: rows.finish(), ties: ties.finish() };
}
