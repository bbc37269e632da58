import type { Splitting } from '../builder.js';
import { findFlatAxis, splitPlane } from './plane.js';
import { splitSolid } from './solid.js';

export const splitCells: Splitting = (builder, makeGroups, periodic) => {
  const { dimension, elements, options } = builder;
  const plainly = builder.splitsPlainly && dimension === 3 && options.split !== 'mirrored';
  const pattern = options.split ?? (periodic || plainly ? 'uniform' : 'mirrored');
  if (dimension === 3) return splitSolid(builder, makeGroups, pattern, plainly);
  const axis = builder.hasVolumes || elements.shapes(2).length === 0 ? -1 : findFlatAxis(builder);
  return axis < 0 ? builder.failForEmptiness() : splitPlane(builder, axis, makeGroups, pattern);
};
