import type { DistributedRows } from '../../linalg/coarsening.js';
import { RowBuilder } from '../../linalg/sparse-rows.js';
import type { Geometry } from '../geometry.js';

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

/**
 * The owned rows of the P1 Laplacian, L_ab = S_a·S_b / (9 |T|), with the terms of the open faces, which have a bit
 * each in `openFaces`, and times each tetrahedron's weight.
 * On stretched tetrahedra large entries of both signs cancel, and say little about which vertices are close. So
 * the multigrid is given `ties` to go by: the Laplacian with the weight |T| / |edge|² on each edge.
 */
export function assemblePressureMatrix(
  geometry: Geometry,
  openFaces: Uint8Array,
  weights?: Float64Array,
): Pick<DistributedRows, 'rows' | 'ties'> {
  const { vertexOfSide, volumes, vertexVolumes } = geometry;
  const { vertexOutlets, activeTetrahedra, vertices } = geometry.subdomain;
  const { starts, sides } = geometry.sidesOppositeVertices(activeTetrahedra);
  const [rows, ties] = [0, 1].map(() => new RowBuilder(vertexVolumes.length, 16 * vertices.owned));
  for (let vertex = 0; vertex < vertices.owned; vertex++) {
    let diagonal = 0;
    let tieSum = 0;
    for (let k = starts[vertex]; k < starts[vertex + 1]; k++) {
      const side = sides[k];
      const weight = weights?.[side >> 2] ?? 1;
      const open = openFaces[side >> 2];
      diagonal += weight * entryOf(geometry, open, side, side);
      for (let flip = 1; flip < 4; flip++) {
        const other = side ^ flip;
        const tie = (weight * volumes[side >> 2]) / geometry.edgeSquare(side, other);
        rows.add(vertexOfSide[other], weight * entryOf(geometry, open, side, other));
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
