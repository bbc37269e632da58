// What a second core is worth on this machine: steady iterations of one rank, alone and beside a run of its own kind.
// The two exchange nothing, so two ranks cannot be expected to gain more.
// Usage: node bench/second-core.js [mesh size, 0.022 by default]
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { prepare } from '../test/support/solve.js';
import { meshFile } from './cases.js';

const [WARM_UP, TURNS] = [10, 12];

/** @type {(mesh: string) => Promise<void>} */
async function serve(mesh) {
  const set = [`mesh=${mesh}`, 'time.tolerance=1e-14'];
  const run = await (await prepare('examples/cylinder/case.yaml', { set })).start();
  await run.advance(WARM_UP);
  process.on('message', () => run.advance(1).then(() => process.send('done')));
  process.send('ready');
}

/** @type {(runs: import('node:child_process').ChildProcess[]) => Promise<number>} */
async function timeIteration(runs) {
  const start = performance.now();
  await Promise.all(runs.map((run) => (run.send('go'), once(run, 'message'))));
  return performance.now() - start;
}

/** @type {(mesh: string) => Promise<void>} */
async function compare(mesh) {
  const runs = [0, 1].map(() => fork(fileURLToPath(import.meta.url), [mesh]));
  for (const run of runs) run.on('exit', (code) => code && process.exit(code));
  await Promise.all(runs.map((run) => once(run, 'message')));
  let [inTurn, together] = [0, 0];
  for (let turn = 0; turn < TURNS; turn++) {
    for (const run of runs) inTurn += await timeIteration([run]);
    together += await timeIteration(runs);
  }
  for (const run of runs) run.disconnect();
  const [first, second] = [inTurn, together].map((time) => (time / TURNS).toFixed(0));
  console.log(
    `Two iterations take ${first} ms in turn, and ${second} ms at once: a gain of ${(inTurn / together).toFixed(2)}.`,
  );
}

await (process.send ? serve(process.argv[2]) : compare(meshFile(Number(process.argv[2] ?? 0.022))));
