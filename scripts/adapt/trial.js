// Runs one case with known answers from one first mesh.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { run } from '../../dist/index.js';
import { CACHE } from '../support.js';
import { TRIALS } from './cases.js';

const FOLDER = path.join(CACHE, 'adapt');

/** @type {(script: string) => string} */
function meshOf(script) {
  const stem = path.join(FOLDER, createHash('sha256').update(script).digest('hex').slice(0, 12));
  if (!existsSync(`${stem}.msh`)) {
    mkdirSync(FOLDER, { recursive: true });
    writeFileSync(`${stem}.geo`, script);
    execFileSync('gmsh', ['-3', '-v', '1', `${stem}.geo`, '-o', `${stem}.msh`], { stdio: 'inherit' });
  }
  return `${stem}.msh`;
}

/** @type {(name: string, h: number) => object} */
export function caseOf(name, h) {
  const mesh = TRIALS[name].mesh(h);
  return { mesh: typeof mesh === 'string' ? meshOf(mesh) : mesh, ...TRIALS[name].settings };
}

/** @type {(name: string, h: number, options?: import('../../dist/index.js').RunOptions) => Promise<import('../../dist/index.js').Summary & { out: string }>} */
export async function runTrial(name, h, options) {
  const out = path.join(FOLDER, `${name}-${h.toPrecision(2)}`);
  return { ...(await run(caseOf(name, h), { out, ranks: 1, overwrite: true, ...options })), out };
}

/** @type {(whole: object, path: (string | number)[]) => any} */
export const at = (whole, path) => path.reduce((part, key) => part?.[key], whole);

/** @type {(summary: object, path: (string | number)[]) => { value: number, extrapolated: number, error: number }} */
export function estimateOf(summary, path) {
  const component = typeof path.at(-1) === 'number' ? path.slice(-1) : [];
  const estimate = at(summary.estimates, path.slice(0, path.length - component.length));
  return {
    value: at(summary, path),
    extrapolated: at(estimate?.extrapolated, component),
    error: at(estimate?.error, component),
  };
}
