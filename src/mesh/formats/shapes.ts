/** A kind of element. The formats number the corners alike, up to a mirror image. */
export interface Shape {
  plural: string;
  dimension: number;
  corners: number;
  /** Of a cell: the corners around each face, all in one sense. */
  faces: number[][];
}

function shape(plural: string, dimension: number, corners: number, faces = ''): Shape {
  return { plural, dimension, corners, faces: (faces.match(/\d+/g) ?? []).map((face) => [...face].map(Number)) };
}

export const POINT = shape('points', 0, 1);
export const LINE = shape('lines', 1, 2);
export const TRIANGLE = shape('triangles', 2, 3);
export const QUADRANGLE = shape('quadrangles', 2, 4);
export const TETRAHEDRON = shape('tetrahedra', 3, 4, '021 013 123 203');
export const PYRAMID = shape('pyramids', 3, 5, '0321 014 124 234 304');
export const PRISM = shape('prisms', 3, 6, '021 345 0143 1254 2035');
export const HEXAHEDRON = shape('hexahedra', 3, 8, '0321 4567 0154 1265 2376 3047');
/** These have any number of corners. */
export const POLYGON = shape('polygons', 2, 0);
export const POLYHEDRON = shape('polyhedra', 3, 0);

export const CORNERS_ONLY = 'The mesh has second-order or higher elements; only their corners are used.';

/** Of a prism over a polygon, whose corners go round one end and then the other. */
export function facesOfPrism(sides: number): number[][] {
  const ring = Array.from({ length: sides }, (_, k) => k);
  const walls = ring.map((k) => [k, (k + 1) % sides, sides + ((k + 1) % sides), sides + k]);
  return [ring.toReversed(), ring.map((k) => sides + k), ...walls];
}

export interface ElementType {
  shape: Shape;
  /** The corners come first. */
  nodes: number;
}

/** From a format's names of the types of each shape, each with its number of nodes. */
export function typesByName(table: [Shape, Record<string, number>][]): ReadonlyMap<string, ElementType> {
  return new Map(
    table.flatMap(([shape, types]) => Object.entries(types).map(([name, nodes]) => [name, { shape, nodes }])),
  );
}

export function typesByNumber(table: [Shape, Record<number, number>][]): ReadonlyMap<number, ElementType> {
  return new Map([...typesByName(table)].map(([name, type]) => [Number(name), type]));
}
