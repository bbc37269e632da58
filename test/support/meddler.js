// Loaded into ranks and coordinators with --import, to give them troubles that no input can.
import { existsSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { isMainThread } from 'node:worker_threads';

const { BUSY_SECONDS, FAILING_RANK, GATES } = process.env;

// As a long computation would, this holds the main thread.
process.on('SIGUSR2', () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1000 * BUSY_SECONDS));

if (isMainThread && process.argv[2] !== 'run') {
  const { Simulation } = await import('../../dist/solver/simulation.js');
  const { step } = Simulation.prototype;
  Simulation.prototype.step = async function (votes) {
    if (this.context.comm.rank === Number(FAILING_RANK) && this.clock.step === 3) throw new Error('out of luck');
    // However slow a test is, the run cannot pass a step until the test has removed the file of that name.
    while (GATES && existsSync(`${GATES}/${this.clock.step}`)) await sleep(5);
    return step.call(this, votes);
  };
}
