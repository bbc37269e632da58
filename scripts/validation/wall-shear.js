// The wall shear in a run's last field file.
import { readFileSync, readdirSync } from 'node:fs';
import path from 'node:path';
import { bytesInMemory } from '../../dist/mesh/formats/bytes.js';
import { VtkFile } from '../../dist/mesh/formats/vtu/arrays.js';

/**
 * [shear along x, x] on the plane y = 0, in the mean over z and in the order of x.
 * @type {(out: string) => number[][]}
 */
export function floorShear(out) {
  const name = path.join(out, 'fields', readdirSync(path.join(out, 'fields')).sort().at(-1));
  const file = new VtkFile(bytesInMemory(name, readFileSync(name)));
  const points = file.read(file.pieces[0].find(({ section }) => section === 'Points'));
  const shear = file.read(file.pieces[0].find(({ attributes }) => attributes.Name === 'wallShear'));
  const byStation = new Map();
  for (let at = 0; at < points.length; at += 3) {
    const x = Number(points[at].toPrecision(6));
    if (points[at + 1] === 0) byStation.set(x, [...(byStation.get(x) ?? []), shear[at]]);
  }
  return [...byStation]
    .sort(([a], [b]) => a - b)
    .map(([x, values]) => [values.reduce((sum, value) => sum + value) / values.length, x]);
}
