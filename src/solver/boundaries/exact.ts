import { boundaryType } from './condition.js';

/** An inlet whose values come from the exact solution. */
export const exact = boundaryType({
  name: 'exact',
  keys: ({ z }) => z.strictObject({ type: z.literal('exact').describe('Every field from the exact solution.') }),
  read(_given, reader) {
    const { velocity, scalars } = reader.exact();
    return { type: 'inlet', passage: 'given', velocity, scalars: scalars.map((value) => ({ value: value ?? 0 })) };
  },
});
