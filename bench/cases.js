// Schäfer and Turek's cylinder at Re 20, as examples/cylinder sets it up.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, renameSync } from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { execute } from './shell.js';

/**
 * @typedef {object} Case
 * @property {number} h The mesh size.
 * @property {number} steps Time steps; or the peer's iterations, while tetraflow runs to its default convergence.
 * @property {number} [stepSize] In seconds, for an unsteady case.
 */

/** @typedef {() => { seconds: number, steps: number, drag: number }} Solve One timed run. */

/** @type {Record<string, Case>} */
export const CASES = {
  steady: { h: 0.035, steps: 80 },
  'steady-fine': { h: 0.022, steps: 120 },
  unsteady: { h: 0.035, steps: 100, stepSize: 0.005 },
  'steady-small': { h: 0.05, steps: 60 },
  'unsteady-small': { h: 0.05, steps: 20, stepSize: 0.005 },
};

export const ROOT = fileURLToPath(new URL('..', import.meta.url));
export const VISCOSITY = 1e-3;
const [HEIGHT, DIAMETER, PEAK_SPEED] = [0.41, 0.1, 0.45];
/** ½ ρ U² D H, with U the mean inflow speed. */
export const REFERENCE_FORCE = 0.5 * ((4 / 9) * PEAK_SPEED) ** 2 * DIAMETER * HEIGHT;

/** @type {(y: number, z: number) => number} */
export const inflowSpeed = (y, z) => (16 * PEAK_SPEED * y * z * (HEIGHT - y) * (HEIGHT - z)) / HEIGHT ** 4;

/**
 * The file that both codes read. It is made once for each size and each version of the geometry.
 * @param {number} h
 * @returns {string}
 */
export function meshFile(h) {
  const geometry = path.join(ROOT, 'examples/cylinder/cylinder.geo');
  const digest = createHash('sha256').update(readFileSync(geometry)).digest('hex').slice(0, 8);
  const file = path.join(ROOT, '.cache', `cylinder-${h}-${digest}.msh`);
  if (!existsSync(file)) {
    console.error(`Meshing with h = ${h}`);
    mkdirSync(path.dirname(file), { recursive: true });
    execute(['gmsh', '-3', '-format', 'msh22', '-setnumber', 'h', String(h), '-o', `${file}.part`, geometry]);
    renameSync(`${file}.part`, file);
  }
  return file;
}
