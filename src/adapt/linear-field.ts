import { measureTetrahedron } from '../mesh/mesh.js';
import type { Field } from '../solver/reports.js';
import type { LevelMesh } from './level-mesh.js';

/** A field as a mean and a gradient in each element. In a slab it has no gradient across the plane. */
export class LinearField {
  /** Components. The solver's velocity has a fourth that means nothing. */
  readonly width: number;
  readonly means: Float64Array;
  /** Three numbers a component. */
  readonly gradients: Float32Array;

  constructor(
    readonly field: Field,
    { topology, elementOf, count, first }: LevelMesh,
  ) {
    const { points, tetrahedra, cellOfSide, vertexOfPoint } = topology;
    const { values, width: stride } = field;
    const width = (this.width = Math.min(3, stride));
    const means = (this.means = new Float64Array(width * count));
    const gradients = (this.gradients = new Float32Array(3 * width * count));
    const onCells = field.location === 'cell';
    const across = first.setup.slab?.axis;
    const share = count / elementOf.length;
    const areas = new Float64Array(12);
    const places = new Int32Array(4);
    for (let t = 0; t < elementOf.length; t++) {
      // ∇W = Σ W_a S_a / vol on the faces, and −Σ W_a S_a / (3 vol) on the corners.
      const factor = (onCells ? share : -share / 3) / measureTetrahedron(points, tetrahedra, t, areas);
      for (let a = 0; a < 4; a++)
        places[a] = stride * (onCells ? cellOfSide[4 * t + a] : vertexOfPoint[tetrahedra[4 * t + a]]);
      for (let k = 0, at = width * elementOf[t]; k < width; k++, at++) {
        const a = values[places[0] + k];
        const b = values[places[1] + k] - a;
        const c = values[places[2] + k] - a;
        const d = values[places[3] + k] - a;
        means[at] += share * (a + (b + c + d) / 4);
        for (let axis = 0; axis < 3; axis++)
          if (axis !== across)
            gradients[3 * at + axis] += factor * (b * areas[3 + axis] + c * areas[6 + axis] + d * areas[9 + axis]);
      }
    }
  }
}
