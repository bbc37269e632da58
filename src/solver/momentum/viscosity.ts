import type { Float32s, Float64s } from '../../kernels/arrays.js';
import type { Context } from '../context.js';

/** The kinematic viscosity is `uniform` + `varying`. */
export interface ViscosityModel {
  readonly uniform: number;
  readonly varying?: ViscosityField;
  /** The molecular viscosity as one number, for time scales and y⁺. */
  readonly typical: number;
  /** Per tetrahedron, the dissipation across the flow, in units of a quarter of its throughput. */
  readonly crosswind?: Float32s;
  /** Per cell, if the model knows them. */
  readonly wallDistances?: Float64s;
  /**
   * Follows the velocity. Every rank calls it before the momentum equation is evaluated anew. It is `unchanged`
   * if it has not moved since a model last saw it, here or in its sources.
   */
  follow?(velocity: Float64s, time: number, unchanged?: boolean): Promise<void>;
}

/**
 * A viscosity on the cells, the tetrahedra and the owned vertices.
 * Diffusion across a thin tetrahedron passes between its large faces and misses the small ones. So whatever has to
 * be in balance with that diffusion is shared among the faces by S², and by quarters only where they are alike.
 */
export class ViscosityField {
  readonly cells: Float64s;
  readonly tetrahedra: Float64s;
  /** Per owned vertex: ∫ of this viscosity, and of one over the whole viscosity. */
  readonly vertexSums: Float64s;
  /** Four a tetrahedron, which sum to 1. */
  readonly shares: Float32s;
  /** Σ share × |T| for each cell of an active tetrahedron. */
  readonly volumes: Float64s;

  constructor(
    private readonly context: Context,
    readonly uniform: number,
  ) {
    const { space, cells, vertices, subdomain, kernels } = context;
    this.cells = space.float64(cells.count);
    this.tetrahedra = space.float64(subdomain.tetrahedronIds.length);
    this.vertexSums = space.float64(2 * vertices.count);
    this.shares = space.float32(4 * subdomain.tetrahedronIds.length);
    this.volumes = space.float64(cells.count);
    kernels.findFaceShares(this.tetrahedra.length, this.shares, this.volumes);
  }

  /** Derives the others from the values on the cells, ghosts included. */
  spread(): void {
    this.context.kernels.spreadViscosity(
      this.uniform,
      this.cells,
      this.shares,
      this.tetrahedra,
      this.context.space.clear(this.vertexSums),
    );
  }
}
