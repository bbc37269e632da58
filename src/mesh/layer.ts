// A plane flow is solved on one layer of tetrahedra between slip planes. That works best where the layer is about as thick
// as its cells are wide, which no single thickness is on a graded mesh. So the layer keeps its true depth, and with it
// its volumes, fluxes and forces, and only derivatives across it are taken as if it had that local thickness.
import { type Mesh, boundingBox, measureTetrahedron } from './mesh.js';

type Tetrahedra = Pick<Mesh, 'points' | 'tetrahedra'>;

export interface Layer {
  /** The one that the flow does not vary along. */
  axis: number;
  depth: number;
  /** One for the whole layer, where its tetrahedra do not stand in prisms. */
  thickness?: number;
  /** Whether the mesh file is 2D, so that results have no part along the axis. */
  plane: boolean;
}

/** Of an edge's extent along the axis: how far it may lean. */
const LEANING = 1e-9;

/** The corner that stands straight above another, or −1. With one, a tetrahedron is a third of a prism. */
export function upperEndOfUpright({ points, tetrahedra }: Tetrahedra, t: number, axis: number): number {
  const i = (axis + 1) % 3;
  const j = (axis + 2) % 3;
  for (let a = 0; a < 4; a++) {
    for (let b = 0; b < 4; b++) {
      const p = 3 * tetrahedra[4 * t + a];
      const q = 3 * tetrahedra[4 * t + b];
      const lean = Math.abs(points[p + i] - points[q + i]) + Math.abs(points[p + j] - points[q + j]);
      if (lean < LEANING * (points[p + axis] - points[q + axis])) return a;
    }
  }
  return -1;
}

/** Half the width of a prism's base, from the volume of one of its thirds. Thicker is less accurate, and thinner is stiffer. */
function bestThickness(volume: number, depth: number): number {
  return 0.5 * Math.sqrt((6 * volume) / depth);
}

export function describeLayer(mesh: Tetrahedra & Pick<Mesh, 'plane'>, axis: number): Layer {
  const { min, max } = boundingBox(mesh.points);
  const depth = max[axis] - min[axis];
  const count = mesh.tetrahedra.length / 4;
  const areas = new Float64Array(12);
  let inPrisms = true;
  let logarithms = 0;
  for (let t = 0; t < count; t++) {
    inPrisms &&= upperEndOfUpright(mesh, t, axis) >= 0;
    logarithms += Math.log(bestThickness(measureTetrahedron(mesh.points, mesh.tetrahedra, t, areas), depth));
  }
  return { axis, depth, plane: mesh.plane ?? false, ...(!inPrisms && { thickness: Math.exp(logarithms / count) }) };
}

/**
 * What lengths along the axis count for, in a tetrahedron of this volume. It is the same throughout a prism, and the
 * faces between prisms have no area along the axis, so each face keeps one area vector.
 */
export function squeezeOf({ depth, thickness }: Layer, volume: number): number {
  return (thickness ?? bestThickness(volume, depth)) / depth;
}
