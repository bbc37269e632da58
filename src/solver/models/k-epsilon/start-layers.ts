import type { Float64s } from '../../../kernels/arrays.js';
import type { Boundaries } from '../../boundaries/boundaries.js';
import { totalArea } from '../../boundaries/condition.js';
import type { Context } from '../../context.js';
import { findVertexDistances } from '../walls/distance.js';
import { K_EPSILON } from './constants.js';

/** A turbulent layer grows by about this share of the way that it has come. */
const GROWTH = 0.02;

/** The boundary layers of a cold steady start. In a long duct they fill the section, as in developed flow. */
export class StartLayers {
  private constructor(
    private readonly context: Context,
    private readonly thickness: number,
    /** The speed outside them, over the mean. */
    private readonly outer: number,
    private readonly distances: Float64s,
  ) {}

  /** Nothing, where there is no wall. */
  static async create(context: Context, { all, solid: walls }: Boundaries): Promise<StartLayers | undefined> {
    const { volume, problem } = context;
    const area = totalArea(walls);
    if (!(area > 0)) return undefined;
    // As if the walls were those of one duct, from the inlets to the outlets.
    const section = totalArea(all.filter(({ condition }) => condition.passage !== 'none')) / 2;
    const perimeter = problem.layer ? 2 * problem.layer.depth : Math.sqrt(4 * Math.PI * section);
    const halfWidth = ((problem.layer ? 1 : 2) * volume) / area;
    const thickness = Math.min((GROWTH * area) / perimeter, halfWidth);
    // The power law lacks an eighth of a flat layer's flow, and 11/60 of a pipe's.
    const depth = thickness / halfWidth;
    const displaced = problem.layer ? depth / 8 : depth / 4 - depth ** 2 / 15;
    return new StartLayers(context, thickness, 1 / (1 - displaced), await findVertexDistances(context, walls));
  }

  /** Sets k and ε, with Blasius's friction for this speed. */
  fill(speed: number, outside: { k: number; eddyViscosity: number }, values: Float64s): void {
    const { context, thickness, distances } = this;
    const reynolds = (speed * thickness * context.problem.density) / context.problem.viscosity;
    context.kernels.fillLayers({
      thickness,
      frictionVelocity: speed * Math.min(0.1, 0.182 * reynolds ** -0.125),
      cMu: K_EPSILON.cMu,
      outerEnergy: outside.k,
      outerViscosity: outside.eddyViscosity,
      sidesOfCell: context.geometry.sidesOfCell,
      distances,
      values,
    });
  }

  shape(velocity: Float64s): void {
    const { kernels, geometry } = this.context;
    kernels.shapeLayers(this.thickness, this.outer, geometry.sidesOfCell, this.distances, velocity);
  }
}
