import { facetArea } from '../mesh/refine/simplices.js';
import { type Site, lengthOfBody, lengthOfDomain } from './influence.js';
import type { LevelMesh } from './level-mesh.js';

/** A flow rate goes as a size to the fourth power, and a blend's mean error is less than a tenth of its fits' disagreement. */
const SENSITIVITY = 0.4;

/**
 * The relative error that the rebuilt surface may cause, which refinement does not show: how much its local fits
 * disagree, over the size of the smallest body or of the domain. Planes, circles and quadrics leave no doubt.
 */
export function doubtOfSurface(level: LevelMesh, sites: Site[]): number {
  const { surface, simplices, outerFacets } = level.first;
  let [area, volume] = [0, 0];
  for (let facet = 0; facet < outerFacets; facet++) {
    const doubt = surface.doubt(facet);
    const own = doubt > 0 ? facetArea(simplices.points, simplices.facets, facet) : 0;
    area += own;
    volume += own * doubt;
  }
  if (area === 0) return 0;
  const lengths = sites.flatMap(({ sides, body }) => (sides && body ? lengthOfBody(level, sides) : []));
  return (SENSITIVITY * volume) / area / Math.min(2 * lengthOfDomain(level), ...lengths);
}
