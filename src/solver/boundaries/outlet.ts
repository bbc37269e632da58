import type { Float64s } from '../../kernels/arrays.js';
import { type BoundarySite, type BoundaryStep, boundaryType } from './condition.js';
import { OpenBoundary } from './open.js';
import { UpstreamDuct } from './upstream-duct.js';
import { Windkessel, type WindkesselSettings } from './windkessel.js';

interface Settings {
  circuit?: WindkesselSettings;
}

/**
 * A static pressure does not say with what profile fluid enters, and left free that profile follows the truncation
 * error. So a net inflow comes from a long duct of the patch's shape. Any other backflow comes from rest, which
 * keeps it from bringing in energy.
 */
class Outlet extends OpenBoundary<Settings> {
  override readonly windkessel =
    this.condition.circuit && new Windkessel(this.context, this.condition.name, this.condition.circuit);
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
    this.windkessel?.advance(step.rate, -this.inflow);
    if (this.inflow > 0) await this.duct.advance(step, this.inflow, this.speeds);
    else this.duct.stop();
  }

  protected outside(): { outside: Float64s; share: number } {
    return { outside: this.duct.speedsFor(this.inflow), share: 1 };
  }
}

export const outlet = boundaryType({
  name: 'outlet',
  keys: ({ z, value, nonNegative, inflow }) =>
    z
      .object({
        type: z.literal('outlet').describe('A prescribed static pressure.'),
        pressure: value.default(0).describe('Pa. With a resistance or a windkessel, the pressure behind it.'),
        resistance: nonNegative.optional().describe('Raises the pressure by this times the flow rate. Pa s/m³.'),
        windkessel: z
          .strictObject({
            proximal: nonNegative.describe('The resistance before the compliance, in Pa s/m³.'),
            compliance: nonNegative.describe('m³/Pa.'),
            distal: nonNegative.describe('The resistance beside the compliance, in Pa s/m³.'),
            initial: z.number().default(0).describe('The pressure across the compliance at t = 0, in Pa.'),
          })
          .optional()
          .describe('A three-element Windkessel (RCR).'),
        ...inflow,
      })
      .catchall(value.describe('The value of a scalar in what flows back in.')),
  read(given, reader) {
    const { resistance, windkessel } = given;
    if (windkessel && resistance !== undefined)
      reader.complain(
        ['resistance'],
        'an outlet takes resistance or windkessel, not both. Add it to windkessel.proximal',
      );
    return {
      passage: 'free',
      ...reader.turbulence(),
      scalars: reader.scalarConditions(),
      pressure: reader.expression(['pressure'], given.pressure),
      circuit: resistance ? { proximal: resistance, compliance: 0, distal: 0, initial: 0 } : windkessel,
    };
  },
  create: (site: BoundarySite<Settings>) => new Outlet(site),
});
