import { readFileSync, rmSync } from 'node:fs';
import path from 'node:path';
import { REFERENCE_FORCE, ROOT, meshFile } from './cases.js';
import { execute } from './shell.js';

/**
 * The time is that of the whole command: starting, reading, partitioning, solving and writing.
 * @param {import('./cases.js').Case} definition
 * @param {number} ranks
 * @param {string} out A folder of its own.
 * @returns {import('./cases.js').Solve}
 */
export function prepareTetraflow({ h, steps, stepSize }, ranks, out) {
  const changes = { mesh: meshFile(h), time: stepSize && { mode: 'implicit', step: stepSize, end: steps * stepSize } };
  const settings = Object.entries(changes).flatMap(([key, value]) =>
    value ? `--set=${key}=${JSON.stringify(value)}` : [],
  );
  const command = [process.execPath, 'bin/tetraflow.js', 'run', 'examples/cylinder/case.yaml', ...settings];
  return () => {
    rmSync(out, { recursive: true, force: true });
    const { seconds } = execute([...command, '--ranks', String(ranks), '--out', out], { cwd: ROOT });
    const summary = JSON.parse(readFileSync(path.join(out, 'summary.json'), 'utf8'));
    return { seconds, steps: summary.steps, drag: summary.forces.body.total[0] / REFERENCE_FORCE };
  };
}
