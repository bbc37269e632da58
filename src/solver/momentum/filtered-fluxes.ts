import type { Float64s } from '../../kernels/arrays.js';
import type { Context } from '../context.js';
import type { BodyForce } from './body-force.js';
import { InterfaceFluxes } from './fluxes.js';
import type { MomentumState, MomentumTerm, Region } from './term.js';
import type { ThinCellDamping } from './thin-cell-damping.js';
import type { ViscosityModel } from './viscosity.js';

/** Each pass adds two to the filter's order. */
const PASSES = 2;
/** Of what the filter removes, which nothing carries along: in units of the speed over a cell's width. */
const DAMPING = 0.07;

/**
 * The fluxes of a large-eddy simulation, with explicit filtering. There are twelve velocities to each pressure, so
 * advection would pour energy into ripples that the pressure cannot see. So advection acts on F W, and its force and the
 * pressure's are filtered by F again. F = 1 − (1 − Q)ⁿ, where Q averages from the cells to the vertices and back.
 * It is symmetric and keeps constants, so it moves neither energy nor momentum.
 */
export class FilteredFluxes implements MomentumTerm {
  private readonly unfiltered: InterfaceFluxes;
  private readonly weights: Float64s;
  private readonly dampings: Float64s;
  private readonly sums: Float64s;
  private readonly rough: Float64s;
  private readonly smooth: Float64s;
  private readonly forces: Float64s;

  /** The cells of the `spared` sides are left as they are. */
  constructor(
    private readonly context: Context,
    private readonly viscosity: ViscosityModel,
    private readonly thinCells: ThinCellDamping,
    private readonly force: BodyForce | undefined,
    spared: Int32Array[],
  ) {
    const { space, cells, vertices, geometry } = context;
    this.unfiltered = new InterfaceFluxes(context, viscosity, thinCells);
    this.weights = space.adopt(geometry.cellVolumes.slice());
    for (const sides of spared) for (const side of sides) this.weights[geometry.cellOfSide[side]] = 0;
    this.dampings = space.adopt(geometry.cellVolumes.map((volume) => DAMPING / Math.cbrt(volume)));
    this.sums = space.float64(4 * vertices.count);
    [this.rough, this.smooth, this.forces] = [0, 1, 2].map(() => space.float64(4 * cells.count));
  }

  /** Comes before `addResidual`, for the same state. */
  async prepare({ velocity, pressure, slopes }: MomentumState): Promise<void> {
    const { kernels, space, cells, scheme, subdomain, stopwatch } = this.context;
    const { rough, smooth, forces } = this;
    stopwatch.enter('momentumFluxes');
    space.copy(velocity, rough);
    await this.keepRoughPart();
    kernels.combine(smooth.length, 1, velocity, -1, rough, smooth);
    kernels.addMomentumFluxes({
      kind: slopes ?? scheme.slopes,
      relative: true,
      count: subdomain.activeTetrahedra,
      velocity: smooth,
      pressure,
      viscosity: 0,
      upwinding: scheme.upwinding,
      residual: space.clear(forces),
    });
    // A body force is filtered too, since the pressure may balance it.
    kernels.findFilterLoads(forces, this.force?.values, velocity, this.dampings, rough);
    await cells.update(rough, 4);
    await this.keepRoughPart();
  }

  /** A region holds a boundary's cells, which are not filtered. */
  addResidual(state: MomentumState, residual: Float64s, region?: Region): void {
    if (region) return this.unfiltered.addResidual(state, residual, region);
    const { kernels, scheme } = this.context;
    kernels.addFilteredForces(this.forces, this.rough, residual);
    kernels.addViscousFluxes(state.velocity, this.viscosity.uniform, this.viscosity.varying?.tetrahedra, residual);
    if (state.slopes === undefined) this.thinCells.addResidual({ ...state, slopes: scheme.slopes }, residual);
  }

  private async keepRoughPart(): Promise<void> {
    const { kernels, space, cells, vertices, geometry } = this.context;
    const { weights, sums, rough } = this;
    for (let pass = 0; pass < PASSES; pass++) {
      kernels.sumAtVertices(cells.count, geometry.sidesOfCell, weights, rough, space.clear(sums));
      await vertices.update(sums, 4);
      kernels.subtractVertexMeans(cells.count, geometry.sidesOfCell, weights, sums, rough);
    }
  }
}
