import { boundaryType } from './condition.js';

/** Its faces are joined to their images before the run, and are then no boundary. */
export const periodic = boundaryType({
  name: 'periodic',
  keys: ({ z, patchName }) =>
    z.strictObject({
      type: z.literal('periodic').describe('Joined to a translated copy. Naming one side is enough.'),
      with: patchName.describe('The other patch.'),
    }),
  read: () => undefined,
});

/** The patch that an entry of the case's boundaries is joined to, if any. */
export function periodicPartner(given: { type: string; with?: unknown }): string | undefined {
  return given.type === periodic.name ? String(given.with) : undefined;
}
