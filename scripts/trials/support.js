// The trials are too slow for the test suite, or need root and other tools. Each prints what it measured, and throws
// at the first thing that is wrong.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { fingerprint, start } from '../../test/support/cluster.js';
import { COMMAND } from '../../test/support/command.js';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const EXAMPLE = path.join(ROOT, 'examples/cylinder/case.yaml');
export const scratch = mkdtempSync(path.join(tmpdir(), 'tetraflow-trial-'));

const undoings = [() => rmSync(scratch, { recursive: true, force: true })];
/** Stands where the functions in test/support take a test. */
export const trial = { teardown: (undo) => undoings.unshift(undo) };

process.on('SIGINT', () => process.exit(130)).on('SIGTERM', () => process.exit(143));
process.on('exit', () => {
  for (const undo of undoings) {
    try {
      undo();
    } catch (error) {
      console.error(`Could not clean up: ${error.message}`);
    }
  }
});

export function folder(name) {
  mkdirSync(path.join(scratch, name), { recursive: true });
  return path.join(scratch, name);
}

/** The first argument is split at its spaces; the others are not. */
export function system(command, ...more) {
  const [program, ...args] = command.split(' ');
  return execFileSync(program, [...args, ...more], { encoding: 'utf8', stdio: ['ignore', 'pipe', 'pipe'] }).trim();
}

/** Puts this checkout on the PATH, as an installed tetraflow would be. */
export function install() {
  const script = `#!/bin/sh\nexec '${process.execPath}' '${COMMAND}' "$@"\n`;
  writeFileSync(path.join(folder('bin'), 'tetraflow'), script, { mode: 0o755 });
  process.env.PATH = `${folder('bin')}:${process.env.PATH}`;
}

export async function expectExit(job, code = 0) {
  assert.equal(await job.ended, code, `${job.stderr}\n${job.stdout.slice(-2000)}`);
}

/** An undisturbed run on this machine. Returns the check that another folder holds the same bits. */
export async function reference(args) {
  const out = folder('reference');
  await expectExit(start(trial, ['run', ...args, '--out', out, '--overwrite']));
  const expected = fingerprint(out);
  return (other) => assert.deepEqual(fingerprint(other), expected);
}

export function secondsSince(time) {
  return ((Date.now() - time) / 1000).toFixed(1);
}
