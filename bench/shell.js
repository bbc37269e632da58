import { spawnSync } from 'node:child_process';

/**
 * Runs a program to its end, and fails unless it exits with `code`, or with one of several.
 * @param {string[]} command
 * @param {{ cwd?: string, env?: Record<string, string>, code?: number | number[] }} [options]
 * @returns {{ output: string, seconds: number }}
 */
export function execute([program, ...args], { cwd, env, code = 0 } = {}) {
  const start = performance.now();
  const result = spawnSync(program, args, {
    cwd,
    env: { ...process.env, ...env },
    encoding: 'utf8',
    maxBuffer: 1 << 30,
  });
  const seconds = (performance.now() - start) / 1000;
  if (result.error?.code === 'ENOENT')
    throw new Error(
      `${program} was not found. Meshing needs Debian's gmsh; the benchmark, openfoam and openmpi-bin too.`,
    );
  if (![code].flat().includes(result.status)) {
    const lastWords = `${result.stdout.slice(-600)}\n${result.stderr.slice(-1200)}`;
    throw new Error(`${[program, ...args].join(' ')} failed (${result.signal ?? result.status}):\n${lastWords}`);
  }
  return { output: result.stdout, seconds };
}
