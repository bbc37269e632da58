import { BoundaryCondition, type BoundarySite, boundaryType } from './condition.js';

class Slip extends BoundaryCondition {
  readonly motion = 'tangential';

  constructor(site: BoundarySite) {
    super(site);
    for (const side of this.sides) this.context.geometry.borrowSlopes(side);
  }
}

export const slip = boundaryType({
  name: 'slip',
  keys: ({ z, scalarCondition }) =>
    z
      .object({ type: z.enum(['slip', 'symmetry']).describe('No flow through it, and no shear.') })
      .catchall(scalarCondition),
  read: (_given, reader) => ({ passage: 'none', scalars: reader.scalarConditions() }),
  create: (site) => new Slip(site),
});
