// Each element's part in each monitor's error, and the sizes that would give all elements the same part.
import { longestEdge } from '../mesh/refine/simplices.js';
import type { Problem } from '../problem/problem.js';
import type { Field } from '../solver/reports.js';
import { type Influence, type Site, influenceOf, lengthOfDomain } from './influence.js';
import type { LevelMesh } from './level-mesh.js';
import type { LinearField } from './linear-field.js';
import { findRoughness, widthsOf } from './roughness.js';

/** This share of the error is taken to lie wherever elements are large, so that no region is left out for ever. */
const UNSEEN = 0.01;
/** A monitor that is known well keeps this much of a say, since the others' elements serve it less. */
const LEAST_WEIGHT = 0.05;

export interface Indication {
  /** For each site, and last for the flow as a whole: a number that falls in proportion to its error. */
  totals: number[];
  /** At the points; only their ratios count. The sites with the largest `errors` get most of the new elements. */
  sizes(errors?: number[]): Float64Array;
}

/** A part falls as h^(d + 2), so equal parts need h ∝ (part / h^(d + 2))^(−1 / (d + 2)). */
function sizesFor(parts: Float64Array, { simplices: { points, elements }, dimension }: LevelMesh): Float64Array {
  const { width, corners } = elements;
  const densities = new Float64Array(points.length / 3);
  const users = new Int32Array(densities.length);
  for (let n = 0; n < parts.length; n++) {
    const length = longestEdge(points, elements, n);
    const square = length * length;
    const density = parts[n] / (square * square * (dimension === 3 ? length : 1));
    for (let at = width * n; at < width * (n + 1); at++) {
      densities[corners[at]] += density;
      users[corners[at]]++;
    }
  }
  return densities.map((density, point) => (users[point] > 0 ? (density / users[point]) ** (-1 / (dimension + 2)) : 1));
}

/** An element's part is volume × diffusivity × the gradient's error × that of the adjoint's, summed over the fields. */
export function indicate(
  problem: Problem,
  level: LevelMesh,
  fields: { unknowns: LinearField[]; output: Field[] },
  sites: Site[],
): Indication {
  const { count, volumes } = level;
  const widths = widthsOf(level);
  const length = lengthOfDomain(level);
  const roughness = findRoughness(problem, level, fields, { widths, length });
  const influences = [...sites, {}].map((site) => influenceOf(site, level, length, widths));
  const addParts = (influence: Influence, factor: number, parts?: Float64Array): number => {
    let total = 0;
    for (const { errors, diffusivities } of roughness) {
      for (let n = 0; n < count; n++) {
        const part = volumes[n] * diffusivities[n] * errors[n] * widths[n] * influence(n, errors[n] / widths[n]);
        if (parts) parts[n] += factor * part;
        total += part;
      }
    }
    return total;
  };
  const totals = influences.map((influence) => addParts(influence, 0));
  const sizes = (errors?: number[]): Float64Array => {
    const worst = Math.max(...(errors ?? []));
    const weights = totals.map((_, site) =>
      site === sites.length && site > 0
        ? 0
        : Math.max(LEAST_WEIGHT, errors && worst > 0 ? (errors[site] / worst) ** 2 : 1),
    );
    const parts = volumes.map((volume, n) => volume * widths[n] * widths[n]);
    const unseen = (UNSEEN * weights.reduce((a, b) => a + b)) / parts.reduce((a, b) => a + b);
    for (let n = 0; n < count; n++) parts[n] *= unseen;
    weights.forEach(
      (weight, site) => weight * totals[site] > 0 && addParts(influences[site], weight / totals[site], parts),
    );
    return sizesFor(parts, level);
  };
  return { totals, sizes };
}
