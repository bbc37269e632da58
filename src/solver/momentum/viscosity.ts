import type { Float64s } from '../../kernels/arrays.js';
import type { Context } from '../context.js';

/** The kinematic viscosity is `uniform` + `varying`. */
export interface ViscosityModel {
  readonly uniform: number;
  readonly varying?: ViscosityField;
  /** The molecular viscosity as one number, for time scales and y⁺. */
  readonly typical: number;
  /** Follows the velocity. Every rank calls it before the momentum equation is evaluated anew. */
  follow?(velocity: Float64s, time: number): Promise<void>;
}

/** A viscosity on the cells, the tetrahedra and the owned vertices. */
export class ViscosityField {
  readonly cells: Float64s;
  readonly tetrahedra: Float64s;
  readonly vertices: Float64s;
  private readonly vertexSums: Float64s;

  constructor(private readonly context: Context) {
    const { space, cells, vertices, subdomain } = context;
    this.cells = space.float64(cells.count);
    this.tetrahedra = space.float64(subdomain.tetrahedronIds.length);
    this.vertices = space.float64(vertices.count);
    this.vertexSums = space.float64(vertices.count);
  }

  /** Derives the others from the values on the cells, ghosts included. */
  spread(): void {
    const { kernels, vertices, geometry } = this.context;
    kernels.spreadViscosity(this.cells, this.tetrahedra, this.vertexSums.fill(0));
    kernels.addProducts(vertices.owned, 1, this.vertexSums, geometry.inverseVertexVolumes, this.vertices.fill(0));
  }
}
