import type { Float32s, Float64s, Int32s } from '../../kernels/arrays.js';

/** The time derivative as rate × (W − base). */
export interface Inertia {
  rate: number;
  base: Float64s;
}

/** Where the momentum equation is evaluated. */
export interface MomentumState {
  velocity: Float64s;
  pressure: Float64s;
  inertia?: Inertia;
  /** In place of the scheme's. */
  slopes?: number;
  /** Whether single precision will do. */
  rough?: boolean;
}

/** Some cells, and the tetrahedra that they lie in. */
export interface Region {
  cells: Int32s;
  tetrahedra: Int32s;
}

/** A force in the momentum equation, per unit density. */
export interface MomentumTerm {
  /** Adds the force on each owned cell; with a region, on its cells at least. */
  addResidual(state: MomentumState, residual: Float64s, region?: Region): void;
  /** Adds −∂force/∂W, four singles a cell, where the term is too stiff to lag. It may add more when `calming`. */
  addDiagonal?(velocity: Float64s, excess: Float32s, calming: boolean): void;
  /** Likewise for what ties a cell to its six neighbours. */
  addCouplings?(couplings: Float32s, calming: boolean): void;
}
