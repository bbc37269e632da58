// The range around each cell, for the limiter: four doubles a cell, the lowest values and then the highest.
import { activeTetrahedra, cellsOf, verticesOf } from './mesh';
import { Float64s, greater, int, lanes, lesser, setVector, splat, xy, z0, zero } from './simd';

/** A prescribed value needs no guard. */
function setRange(i: i32, low: v128, high: v128, mobility: Float64s, ranges: Float64s): void {
  const held = f64x2.eq(lanes(mobility, i), zero());
  setVector(ranges, i, v128.bitselect(splat(-Infinity), low, held), v128.bitselect(splat(Infinity), high, held));
}

function widenVertex(vertex: i32, low: v128, high: v128, atVertices: Float64s): void {
  setVector(atVertices, vertex, lesser(xy(atVertices, vertex), low), greater(z0(atVertices, vertex), high));
}

function rangeOfFace(i: i32, a: i32, b: i32, c: i32, atVertices: Float64s, mobility: Float64s, ranges: Float64s): void {
  const low = lesser(lesser(xy(atVertices, a), xy(atVertices, b)), xy(atVertices, c));
  setRange(i, low, greater(greater(z0(atVertices, a), z0(atVertices, b)), z0(atVertices, c)), mobility, ranges);
}

/**
 * Over every tetrahedron that touches the cell. Six neighbours need not surround a cell, so a linear field can look
 * like an extremum to them; these always do. The overlap is wide enough for the ghosts that matter.
 */
export function findLocalRanges(
  tetrahedra: i32,
  vertexCount: i32,
  values: Float64s,
  mobility: Float64s,
  atVertices: Float64s,
  ranges: Float64s,
): void {
  for (let v = 0; v < vertexCount; v++) setVector(atVertices, v, splat(Infinity), splat(-Infinity));
  for (let t = 0; t < tetrahedra; t++) {
    const y0 = lanes(values, int(cellsOf(t), 0));
    const y1 = lanes(values, int(cellsOf(t), 1));
    const y2 = lanes(values, int(cellsOf(t), 2));
    const y3 = lanes(values, int(cellsOf(t), 3));
    const low = lesser(lesser(y0, y1), lesser(y2, y3));
    const high = greater(greater(y0, y1), greater(y2, y3));
    for (let a = 0; a < 4; a++) widenVertex(int(verticesOf(t), a), low, high, atVertices);
  }
  for (let t = 0; t < activeTetrahedra; t++) {
    const cells = cellsOf(t);
    const v0 = int(verticesOf(t), 0);
    const v1 = int(verticesOf(t), 1);
    const v2 = int(verticesOf(t), 2);
    const v3 = int(verticesOf(t), 3);
    rangeOfFace(int(cells, 0), v1, v2, v3, atVertices, mobility, ranges);
    rangeOfFace(int(cells, 1), v0, v2, v3, atVertices, mobility, ranges);
    rangeOfFace(int(cells, 2), v0, v1, v3, atVertices, mobility, ranges);
    rangeOfFace(int(cells, 3), v0, v1, v2, atVertices, mobility, ranges);
  }
}
