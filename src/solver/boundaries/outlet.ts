import type { Float64s } from '../../kernels/arrays.js';
import { type BoundaryStep, boundaryType } from './condition.js';
import { OpenBoundary } from './open.js';
import { UpstreamDuct } from './upstream-duct.js';

/**
 * A static pressure does not say with what profile fluid enters, and left free that profile follows the truncation
 * error. So a net inflow comes from a long duct of the patch's shape. Any other backflow comes from rest, which
 * keeps it from bringing in energy.
 */
class Outlet extends OpenBoundary {
  private readonly duct = new UpstreamDuct(this.context, this, this.condition.name);
  private inflow = 0;

  override get sensitive(): boolean {
    return this.duct.active;
  }

  override ownSums(velocity: Float64s): number[] {
    return [-this.context.kernels.sumVolumeFluxes(this.owned, this.sides, velocity)];
  }

  override follow(velocity: Float64s, sums: number[]): void {
    super.follow(velocity, sums);
    [this.inflow] = sums;
  }

  override async advance(step: BoundaryStep): Promise<void> {
    if (this.inflow > 0) await this.duct.advance(step, this.inflow, this.speeds);
    else this.duct.stop();
  }

  protected outside(): { outside: Float64s; share: number } {
    return { outside: this.duct.speedsFor(this.inflow), share: 1 };
  }
}

export const outlet = boundaryType({
  name: 'outlet',
  keys: ({ z, value, inflow }) =>
    z
      .object({
        type: z.literal('outlet').describe('A prescribed static pressure.'),
        pressure: value.default(0).describe('Pa.'),
        ...inflow,
      })
      .catchall(value.describe('The value of a scalar in what flows back in.')),
  read: (given, reader) => ({
    passage: 'free',
    intensity: given.intensity,
    lengthScale: given.lengthScale,
    scalars: reader.scalarConditions(),
    pressure: reader.expression(['pressure'], given.pressure),
  }),
  create: (site) => new Outlet(site),
});
