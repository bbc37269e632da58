import type { Rows } from '../elements.js';
import { List } from '../list.js';
import { PRISM } from '../shapes.js';
import type { PolygonCutter } from './polygons.js';
import type { Ranking } from './ranking.js';
import { Front, addCone } from './surfaces.js';

/** If the cell is a prism over a polygon of five corners or more: one of its ends, and the point above each corner. */
function findBase(rings: Rows): { base: Int32Array; above: Map<number, number> } | undefined {
  const corners = rings.count - 2;
  if (corners < 5 || rings.items.length !== 6 * corners) return undefined;
  const all = Array.from({ length: rings.count }, (_, face) => rings.row(face));
  const base = all.find(({ length }) => length === corners);
  const sides = all.filter(({ length }) => length === 4);
  if (!base || sides.length !== corners) return undefined;
  const above = new Map<number, number>();
  for (const side of sides) {
    const k = side.findIndex((point, n) => base.includes(point) && !base.includes(side[(n + 1) & 3]));
    if (k >= 0) above.set(side[k], side[(k + 1) & 3]);
  }
  return above.size === corners ? { base, above } : undefined;
}

/**
 * Splits a prism over a polygon, as in a boundary layer, into triangular prisms. This needs no new point, and works
 * where the cell is so thin and warped that no point sees all of it. Returns whether the pieces fit the surface.
 */
export function splitColumn(
  rings: Rows,
  surface: List<Int32Array>,
  { cutter, ranking }: { cutter: PolygonCutter; ranking: Ranking },
  pieces: List<Int32Array>,
): boolean {
  const { base, above } = findBase(rings) ?? {};
  if (!base || !above) return false;
  const first = pieces.length;
  const triangles = new List(Int32Array);
  for (let k = 0; k < surface.length; k += 3) {
    const foot = [surface.values[k], surface.values[k + 2], surface.values[k + 1]];
    if (!foot.every((point) => above.has(point))) continue;
    const corners = [...foot, ...foot.map((point) => above.get(point)!)];
    triangles.length = 0;
    for (const face of PRISM.faces)
      cutter.cut(
        face.map((corner) => corners[corner]),
        0,
        face.length,
        triangles,
      );
    addCone(corners[ranking.lowest(corners)], triangles.values, triangles.length, pieces);
  }
  const rest = Front.of(surface.values, surface.length);
  for (let at = first; at < pieces.length; at += 4) rest.exclude(pieces.values, at);
  return rest.triangles.length === 0;
}
