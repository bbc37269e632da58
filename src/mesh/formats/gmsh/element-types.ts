import {
  HEXAHEDRON,
  LINE,
  POINT,
  PRISM,
  PYRAMID,
  QUADRANGLE,
  TETRAHEDRON,
  TRIANGLE,
  typesByNumber,
} from '../shapes.js';

/** For each shape, Gmsh's element types with their numbers of nodes: all to second order, complete ones to fourth. */
export const ELEMENT_TYPES = typesByNumber([
  [POINT, { 15: 1 }],
  [LINE, { 1: 2, 8: 3, 26: 4, 27: 5 }],
  [TRIANGLE, { 2: 3, 9: 6, 21: 10, 23: 15 }],
  [QUADRANGLE, { 3: 4, 16: 8, 10: 9, 36: 16, 37: 25 }],
  [TETRAHEDRON, { 4: 4, 11: 10, 29: 20, 30: 35 }],
  [PYRAMID, { 7: 5, 19: 13, 14: 14, 118: 30, 119: 55 }],
  [PRISM, { 6: 6, 18: 15, 13: 18, 90: 40, 91: 75 }],
  [HEXAHEDRON, { 5: 8, 17: 20, 12: 27, 92: 64, 93: 125 }],
]);

export const MOST_NODES_OF_AN_ELEMENT = 125;
