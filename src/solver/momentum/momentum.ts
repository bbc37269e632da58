import type { Float32s, Float64s } from '../../kernels/arrays.js';
import type { Context } from '../context.js';
import type { BodyForce } from './body-force.js';
import { Drag, type Resistance } from './drag.js';
import { FilteredFluxes } from './filtered-fluxes.js';
import { DivergenceDamping, InterfaceFluxes, TransposedStress } from './fluxes.js';
import { PorousMedium } from './porous-medium.js';
import type { RotatingFrames } from './rotating-frames.js';
import { RoughFluxes } from './rough-fluxes.js';
import type { MomentumState, MomentumTerm, Region } from './term.js';
import { ThinCellDamping } from './thin-cell-damping.js';
import type { ViscosityModel } from './viscosity.js';

/** The velocity, and its equation as a sum of terms. */
export class Momentum {
  /** Four doubles a cell. */
  readonly velocity: Float64s;
  /** The velocity a step or an iteration ago. */
  readonly previous: Float64s;
  /** On this rank, when last measured: the largest speed, its cell, Σ |W|² and Σ |W − previous|². */
  readonly measures: Float64s;
  readonly drag?: Drag;
  readonly thinCells?: ThinCellDamping;
  /** Whether the step in hand may take its fluxes in single precision. The time mode sets it. */
  rough = false;
  private readonly filtered?: FilteredFluxes;
  private readonly media: PorousMedium[];
  private readonly volumeTerms: MomentumTerm[];
  /** The same where single precision will do. */
  private readonly roughTerms: MomentumTerm[];

  constructor(
    private readonly context: Context,
    readonly viscosity: ViscosityModel,
    readonly force: BodyForce | undefined,
    private readonly boundaryTerms: (MomentumTerm & Partial<Resistance>)[],
    readonly frames: RotatingFrames | undefined,
    /** Those of the boundaries that do not slip. */
    fixedSides: Int32Array[],
  ) {
    const { space, cells, state, problem } = context;
    this.velocity = state.field('velocity', 'cell', 4, context.velocity);
    this.previous = space.float64(4 * cells.count);
    this.measures = space.float64(4);
    this.media = (problem.zones ?? []).flatMap(({ porous }, n) =>
      porous ? new PorousMedium(context, n, viscosity) : [],
    );
    const resistances = [
      ...this.media,
      ...(force?.readsVelocity ? [force] : []),
      ...boundaryTerms.filter((term) => term.addRates),
    ];
    if (resistances.length > 0) this.drag = new Drag(context, resistances as Resistance[]);
    const thinCells = (this.thinCells = context.scheme.relative ? new ThinCellDamping(context, viscosity) : undefined);
    const resolvesEddies = context.scheme.upwinding < 1;
    // A filter would smear the pressure's balance with a drag.
    if (resolvesEddies && !this.drag)
      this.filtered = new FilteredFluxes(context, viscosity, thinCells!, force, fixedSides);
    const fluxes = [
      this.filtered ?? new InterfaceFluxes(context, viscosity, thinCells),
      ...(viscosity.varying ? [new TransposedStress(context, viscosity.varying)] : []),
    ];
    const others = [
      ...this.media,
      ...(frames ? [frames] : []),
      ...(thinCells ? [thinCells] : []),
      ...(resolvesEddies && !this.filtered ? [new DivergenceDamping(context)] : []),
    ];
    this.volumeTerms = [...fluxes, ...others];
    // A body force may be all but balanced by the pressure, whose rounding would then stir the fluid.
    const rounds = thinCells && !force && !this.filtered && context.geometry.singleAreas.length > 0;
    this.roughTerms = rounds ? [new RoughFluxes(context, viscosity, thinCells), ...others] : this.volumeTerms;
  }

  /** The largest body force on this rank. */
  get acceleration(): number {
    return this.force?.largest ?? 0;
  }

  /** On this rank, the largest rate of a force that depends on the velocity but is not taken implicitly. */
  get laggedRate(): number {
    return Math.max(this.drag?.laggedRate ?? 0, this.frames?.laggedRate ?? 0);
  }

  /** Brings the body force and the viscosity up to the state as it stands. */
  async refresh(time: number, velocity = this.velocity): Promise<void> {
    this.force?.update(time, velocity);
    await this.viscosity.follow?.(velocity, time);
  }

  measure(): void {
    this.context.kernels.measureVelocity(this.context.cells.owned, this.velocity, this.previous, this.measures);
  }

  /** Every rank calls it before it finds the residual of the whole mesh for this state. */
  async prepare(state: MomentumState): Promise<void> {
    await this.filtered?.prepare(state);
  }

  /**
   * The net force on each owned cell, less its inertia. On a region it leaves out the boundaries' terms, and so is
   * what the boundary has to hold.
   */
  findResidual(state: MomentumState, residual: Float64s, region?: Region): void {
    const { kernels, space, cells, stopwatch } = this.context;
    const { velocity, inertia } = state;
    if (!region) this.force?.follow(velocity);
    if (!region) stopwatch.enter('momentumFluxes');
    // Inertia and the body force share one pass, which also clears the residual.
    if (inertia || this.force || region) {
      kernels.startResidual({
        count: region?.cells.length ?? cells.count,
        list: region?.cells,
        velocity,
        base: inertia?.base,
        rate: inertia?.rate ?? 0,
        source: this.force?.values,
        residual,
      });
    } else space.clear(residual);
    for (const term of state.rough ? this.roughTerms : this.volumeTerms) term.addResidual(state, residual, region);
    if (!region) for (const term of this.boundaryTerms) term.addResidual(state, residual);
  }

  /** The sources and the porous drag alone. */
  findLocalForces(state: MomentumState, residual: Float64s): void {
    const { kernels, cells } = this.context;
    this.force?.follow(state.velocity);
    kernels.startResidual({
      count: cells.count,
      velocity: state.velocity,
      rate: 0,
      source: this.force?.values,
      residual,
    });
    for (const medium of this.media) medium.addResidual(state, residual);
  }

  addToMatrix(couplings: Float32s, excess: Float32s, calming: boolean): void {
    for (const term of [...this.volumeTerms, ...this.boundaryTerms]) {
      term.addDiagonal?.(this.velocity, excess, calming);
      term.addCouplings?.(couplings, calming);
    }
    if (!this.drag) return;
    this.drag.update(this.velocity);
    this.context.kernels.addDragDiagonal(this.drag.rates, excess);
  }
}

export function regionOfSides({ space, geometry }: Context, sides: Int32Array): Region {
  const cells = space.int32(sides.length);
  const sorted = sides.toSorted();
  let count = 0;
  for (let n = 0; n < sides.length; n++) {
    cells[n] = geometry.cellOfSide[sides[n]];
    if (count === 0 || sorted[n] >> 2 !== sorted[count - 1]) sorted[count++] = sorted[n] >> 2;
  }
  return { cells, tetrahedra: space.adopt(sorted.subarray(0, count)) };
}
