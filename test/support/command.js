import { spawn } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

export const COMMAND = fileURLToPath(new URL('../../bin/tetraflow.js', import.meta.url));

/** A folder that is removed when the test ends. */
export function scratch(t) {
  const folder = mkdtempSync(path.join(tmpdir(), 'tetraflow-'));
  t.teardown(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Runs the command to its end. `events` holds the lines of standard output that are JSON events. */
export function tetraflow(args, { cwd, env } = {}) {
  const child = spawn(process.execPath, [COMMAND, ...args], { cwd, env: { ...process.env, ...env } });
  const output = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr'])
    child[stream].setEncoding('utf8').on('data', (text) => (output[stream] += text));
  return new Promise((resolve) => {
    child.on('close', (code) => {
      const events = output.stdout
        .split('\n')
        .filter((line) => line.startsWith('{"level"'))
        .map((line) => JSON.parse(line));
      resolve({ code, ...output, events });
    });
  });
}
