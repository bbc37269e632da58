import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { scratch } from './command.js';

/** Plug flow along x through a 2 × 1 × 1 box. Tests count on its line numbers. */
export const PLUG_FLOW = `mesh: { box: { max: [2, 1, 1], cells: [4, 2, 2] } }
constants: { U: 0.5 }
fluid:
  density: 2
  viscosity: 0.001
boundaries:
  xmin: { type: inlet, velocity: [U, 0, 0] }
  xmax: { type: outlet, pressure: 3 }
  default: { type: slip }
monitors:
  probes:
    middle: [1, 0.5, 0.5]
`;

/** Writes a case, and other files beside it, into a new folder. Returns the case's path. */
export function saveCase(t, content, others = {}) {
  const folder = scratch(t);
  for (const [name, bytes] of Object.entries({ 'case.yaml': content, ...others }))
    writeFileSync(path.join(folder, name), bytes);
  return path.join(folder, 'case.yaml');
}
