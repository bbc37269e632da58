import { type Mesh, measureTetrahedron } from '../mesh/mesh.js';
import { mortonOrder } from '../mesh/ordering.js';
import type { FirstMesh } from '../mesh/refine/first-mesh.js';
import type { SimplexMesh } from '../mesh/refine/simplices.js';
import type { Topology } from '../mesh/topology.js';

/** One mesh of an adaptive run, as it is refined and as it is solved. An element is a tetrahedron, or a slab's prism. */
export class LevelMesh {
  readonly count: number;
  readonly dimension: number;
  /** For each tetrahedron of the topology: its place in the mesh, and its element. */
  readonly order: Int32Array;
  readonly elementOf: Int32Array;
  readonly volumes: Float64Array;
  readonly volume: number;
  readonly centres: Float64Array;

  constructor(
    readonly first: FirstMesh,
    readonly simplices: SimplexMesh,
    readonly mesh: Mesh,
    readonly topology: Topology,
  ) {
    const { slab } = first.setup;
    const { points, tetrahedra } = topology;
    this.count = simplices.elements.origins.length;
    this.dimension = slab ? 2 : 3;
    this.order = mortonOrder(mesh);
    this.elementOf = this.order.map((t) =>
      !slab ? t : mesh === first.given ? slab.triangleOfTetrahedron[t] : Math.floor(t / 3),
    );
    this.volumes = new Float64Array(this.count);
    this.centres = new Float64Array(3 * this.count);
    const areas = new Float64Array(12);
    const share = this.count / tetrahedra.length;
    for (let t = 0; t < this.order.length; t++) {
      const element = this.elementOf[t];
      this.volumes[element] += measureTetrahedron(points, tetrahedra, t, areas);
      for (let corner = 4 * t; corner < 4 * t + 4; corner++)
        for (let k = 0; k < 3; k++) this.centres[3 * element + k] += share * points[3 * tetrahedra[corner] + k];
    }
    this.volume = this.volumes.reduce((a, b) => a + b);
  }

  /** Of a slab; 1 for any other mesh. */
  get depth(): number {
    return this.first.setup.slab?.depth ?? 1;
  }

  get spacing(): number {
    return (this.volume / this.depth / this.count) ** (1 / this.dimension);
  }
}
