/** A kind of element. Gmsh and SU2 number the corners alike, up to a mirror image. */
export interface Shape {
  plural: string;
  dimension: number;
  corners: number;
  /** Of a cell that must be split: the corners around each face, all in one sense. */
  faces: number[][];
}

function shape(plural: string, dimension: number, corners: number, faces = ''): Shape {
  return { plural, dimension, corners, faces: (faces.match(/\d+/g) ?? []).map((face) => [...face].map(Number)) };
}

export const POINT = shape('points', 0, 1);
export const LINE = shape('lines', 1, 2);
export const TRIANGLE = shape('triangles', 2, 3);
export const QUADRANGLE = shape('quadrangles', 2, 4);
export const TETRAHEDRON = shape('tetrahedra', 3, 4);
export const PYRAMID = shape('pyramids', 3, 5, '0321 014 124 234 304');
export const PRISM = shape('prisms', 3, 6, '021 345 0143 1254 2035');
export const HEXAHEDRON = shape('hexahedra', 3, 8, '0321 4567 0154 1265 2376 3047');
