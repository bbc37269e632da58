import type { FirstMesh } from './first-mesh.js';
import { type SimplexMesh, placesByKey, qualityOf } from './simplices.js';
import { pointAt } from './vectors.js';

/** A point's move may not take an element below this quality, or further below it. */
const FAIR = 0.4;
/** By the width of the elements: a point among elements of this quality is left alone. */
const GOOD: Record<number, number> = { 3: 0.95, 4: 0.58 };

/** The points of ridges, of the borders between faces, and of facets that are not to be remeshed. */
function findFixed({ points, facets, ridges }: SimplexMesh, { faceOfFacet }: FirstMesh): Uint8Array {
  const fixed = new Uint8Array(points.length / 3);
  const faces = new Int32Array(fixed.length).fill(-1);
  facets.corners.forEach((point, at) => {
    const face = faceOfFacet[facets.origins[(at / facets.width) | 0]];
    if (face < 0 || (faces[point] >= 0 && faces[point] !== face)) fixed[point] = 1;
    faces[point] = face;
  });
  for (const point of ridges.corners) fixed[point] = 1;
  return fixed;
}

/**
 * Moves each point towards the mean of its neighbours, if that lowers Σ 1/quality around it. A point of the boundary
 * follows its neighbours there, and stays on the surface. Wall layers stay as they are.
 */
export function smooth(mesh: SimplexMesh, first: FirstMesh, sweeps: number): void {
  const { points, elements, facets } = mesh;
  const { layered, surface } = first;
  const { width, corners, origins } = elements;
  const [inside, outside] = [elements, facets].map((simplices) => ({
    ...simplices,
    ...placesByKey(simplices.corners, points.length / 3, simplices.width),
  }));
  const { starts, items } = inside;
  const fixed = findFixed(mesh, first);
  const qualities = new Float64Array(origins.length);
  for (let element = 0; element < origins.length; element++) {
    qualities[element] = qualityOf(points, elements, element);
    if (layered[origins[element]]) for (let k = 0; k < width; k++) fixed[corners[width * element + k]] = 1;
  }
  const tried = new Float64Array(starts.reduce((most, end, n) => Math.max(most, end - (starts[n - 1] ?? 0)), 0));

  const improves = (point: number): boolean => {
    let gain = 0,
      worstBefore = FAIR,
      worstAfter = FAIR;
    for (let at = starts[point]; at < starts[point + 1]; at++) {
      const before = qualities[items[at]];
      const after = (tried[at - starts[point]] = qualityOf(points, elements, items[at]));
      gain += 1 / before - 1 / after;
      worstBefore = Math.min(worstBefore, before);
      worstAfter = Math.min(worstAfter, after);
    }
    return gain > 0 && worstAfter >= worstBefore;
  };
  const relax = (point: number): void => {
    const x = points[3 * point],
      y = points[3 * point + 1],
      z = points[3 * point + 2];
    let dx = 0,
      dy = 0,
      dz = 0;
    const around = outside.starts[point + 1] > outside.starts[point] ? outside : inside;
    const from = around.starts[point];
    const to = around.starts[point + 1];
    for (let at = from; at < to; at++) {
      for (let k = 0; k < around.width; k++) {
        const other = 3 * around.corners[around.width * around.items[at] + k];
        dx += points[other] - x;
        dy += points[other + 1] - y;
        dz += points[other + 2] - z;
      }
    }
    const whole = 1 / ((around.width - 1) * (to - from));
    for (let share = whole; share > whole / 3; share /= 2) {
      points[3 * point] = x + share * dx;
      points[3 * point + 1] = y + share * dy;
      points[3 * point + 2] = z + share * dz;
      if (around === outside)
        points.set(surface.onFacet(facets.origins[around.items[from]], pointAt(points, point)), 3 * point);
      if (!improves(point)) continue;
      for (let at = starts[point]; at < starts[point + 1]; at++) qualities[items[at]] = tried[at - starts[point]];
      return;
    }
    points[3 * point] = x;
    points[3 * point + 1] = y;
    points[3 * point + 2] = z;
  };
  const good = GOOD[width];
  for (let sweep = 0; sweep < sweeps; sweep++) {
    for (let point = 0; point < fixed.length; point++) {
      let at = starts[point];
      while (at < starts[point + 1] && qualities[items[at]] >= good) at++;
      if (!fixed[point] && at < starts[point + 1]) relax(point);
    }
  }
}
