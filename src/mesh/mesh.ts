export type Point = [number, number, number];

/** What a file says that a group of faces is. An `interface` meets other cells without sharing their faces. */
export type BoundaryKind = 'wall' | 'inlet' | 'outlet' | 'symmetry' | 'empty' | 'wedge' | 'periodic' | 'interface';

/** What a file says about a group of faces. */
export interface Declaration {
  kind?: BoundaryKind;
  /** The other patch of a periodic pair. */
  partner?: string;
  /** Whether no fluid crosses them even where they have cells on both sides. They then face out of their own cells. */
  closed?: boolean;
}

/** Faces that a mesh file names or numbers together. */
export interface FaceGroup extends Declaration {
  name: string;
  /** The file's own number for the group, which a case may use instead of the name. */
  number?: number;
  /** Three points a face. */
  triangles: Int32Array;
}

/** Cells that a mesh file names or numbers together. Groups may overlap, and need not cover the mesh. */
export interface VolumeGroup {
  name: string;
  number?: number;
  /** The places of its tetrahedra, in ascending order. */
  tetrahedra: Int32Array;
}

/** Tetrahedra as a reader found them: in any order and orientation, perhaps with unused points. */
export interface Mesh {
  /** The file, for messages. */
  source: string;
  points: Float64Array;
  tetrahedra: Int32Array;
  groups: FaceGroup[];
  volumes: VolumeGroup[];
  /** Whether the file was 2D. It is then one layer of tetrahedra, from z = 0 to `DEPTH`. */
  plane?: boolean;
  /** In metres, a unit that the file names but that the coordinates were not converted from. */
  unit?: number;
  /** What the reader changed, for the user to know. */
  notes: string[];
}

/** Of a 2D mesh, in metres. */
export const DEPTH = 1;

/** The corners of face a, which lies opposite corner a, in ascending order. */
export const FACE_CORNERS = Int32Array.of(1, 2, 3, 0, 2, 3, 0, 1, 3, 0, 1, 2);

/** A direction along which no two points of a mesh are likely to be level. */
export const OBLIQUE: Point = [0.5377, 0.7129, 0.4501];

/** As weights on a face's corners, the midpoint of the edge opposite each. With these, ∫ G z is exact for linear G. */
export const EDGE_MIDPOINTS = [
  [0, 0.5, 0.5],
  [0.5, 0, 0.5],
  [0.5, 0.5, 0],
];

export function boundingBox(points: Float64Array): { min: Point; max: Point } {
  const min: Point = [Infinity, Infinity, Infinity];
  const max: Point = [-Infinity, -Infinity, -Infinity];
  for (let axis = 0; axis < 3; axis++) {
    for (let i = axis; i < points.length; i += 3) {
      if (points[i] < min[axis]) min[axis] = points[i];
      if (points[i] > max[axis]) max[axis] = points[i];
    }
  }
  return { min, max };
}

export function centroid(points: Float64Array, corners: ArrayLike<number>): Point {
  const centre: Point = [0, 0, 0];
  for (let k = 0; k < corners.length; k++) {
    for (let axis = 0; axis < 3; axis++) centre[axis] += points[3 * corners[k] + axis] / corners.length;
  }
  return centre;
}

/** The points of a side, 4 t + a: face a of tetrahedron t. */
export function cornersOfSide(tetrahedra: Int32Array, side: number): [number, number, number] {
  const first = side & ~3;
  const k = 3 * (side & 3);
  return [
    tetrahedra[first + FACE_CORNERS[k]],
    tetrahedra[first + FACE_CORNERS[k + 1]],
    tetrahedra[first + FACE_CORNERS[k + 2]],
  ];
}

/** Whether a side is perpendicular to an axis, to within a `tolerance` in metres. */
export function isLevel(
  { points, tetrahedra }: Pick<Mesh, 'points' | 'tetrahedra'>,
  side: number,
  axis: number,
  tolerance = 0,
): boolean {
  const [a, b, c] = cornersOfSide(tetrahedra, side).map((point) => points[3 * point + axis]);
  return Math.abs(a - b) <= tolerance && Math.abs(a - c) <= tolerance;
}

/** The points of a side, anticlockwise as seen from outside a positively oriented tetrahedron. */
export function outwardCorners(tetrahedra: Int32Array, side: number): [number, number, number] {
  const [a, b, c] = cornersOfSide(tetrahedra, side);
  return side & 1 ? [a, c, b] : [a, b, c];
}

/** Writes the four area vectors of tetrahedron t, and returns its volume. They point out if that is positive. */
export function measureTetrahedron(
  points: Float64Array,
  tetrahedra: Int32Array,
  t: number,
  areas: Float64Array,
  at = 0,
): number {
  const o = 3 * tetrahedra[4 * t];
  const p = 3 * tetrahedra[4 * t + 1];
  const q = 3 * tetrahedra[4 * t + 2];
  const r = 3 * tetrahedra[4 * t + 3];
  const ax = points[p] - points[o],
    ay = points[p + 1] - points[o + 1],
    az = points[p + 2] - points[o + 2];
  const bx = points[q] - points[o],
    by = points[q + 1] - points[o + 1],
    bz = points[q + 2] - points[o + 2];
  const cx = points[r] - points[o],
    cy = points[r + 1] - points[o + 1],
    cz = points[r + 2] - points[o + 2];
  areas[at + 3] = (cy * bz - cz * by) / 2;
  areas[at + 4] = (cz * bx - cx * bz) / 2;
  areas[at + 5] = (cx * by - cy * bx) / 2;
  areas[at + 6] = (ay * cz - az * cy) / 2;
  areas[at + 7] = (az * cx - ax * cz) / 2;
  areas[at + 8] = (ax * cy - ay * cx) / 2;
  areas[at + 9] = (by * az - bz * ay) / 2;
  areas[at + 10] = (bz * ax - bx * az) / 2;
  areas[at + 11] = (bx * ay - by * ax) / 2;
  for (let k = at; k < at + 3; k++) areas[k] = -(areas[k + 3] + areas[k + 6] + areas[k + 9]);
  return -(ax * areas[at + 3] + ay * areas[at + 4] + az * areas[at + 5]) / 3;
}
