import test from 'ava';
import fc from 'fast-check';
import { Locator } from '../../dist/mesh/locator.js';
import { boxModel, topologyOf, writeGmsh } from '../support/meshes.js';
import { settings } from '../support/mutations.js';

test('any point is located at the nearest point of a box', (t) => {
  const { points, tetrahedra } = topologyOf(writeGmsh(boxModel([5, 4, 3])));
  const locator = new Locator({ points, tetrahedra });
  // Twentieths fall on faces, edges and vertices too.
  const coordinate = fc.oneof(
    fc.integer({ min: -10, max: 30 }).map((n) => n / 20),
    fc.integer({ min: -500, max: 1500 }).map((n) => n / 997),
  );
  fc.assert(
    fc.property(fc.tuple(coordinate, coordinate, coordinate), (point) => {
      const nearest = point.map((value) => Math.min(1, Math.max(0, value)));
      const away = (other) => Math.hypot(...other.map((value, axis) => value - nearest[axis]));
      const { tetrahedron, weights, distance, found } = locator.locate(point);
      const located = [0, 1, 2].map((axis) =>
        weights.reduce((sum, weight, a) => sum + weight * points[3 * tetrahedra[4 * tetrahedron + a] + axis], 0),
      );
      const snapped = distance < 0.02 ? found : distance < 0.1 || !found;
      return away(located) < 1e-7 && Math.abs(distance - away(point)) < 1e-12 && snapped;
    }),
    settings(1000),
  );
  t.pass();
});
