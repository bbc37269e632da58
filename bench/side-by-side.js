// Times both codes on one case. They take turns, so that a change of load hits both.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { prepareOpenFoam } from './openfoam.js';
import { prepareTetraflow } from './tetraflow.js';

/** A quantity has settled once it stays within this share of its final value. */
const SETTLED = 0.005;

/**
 * @typedef {object} Timing
 * @property {number[]} seconds
 * @property {number} median
 * @property {number} steps Of the timed runs.
 * @property {number} cells
 * @property {number} value The quantity's final value.
 * @property {{ seconds: number, steps: number, finished: boolean }} whole A run that is not cut short.
 */

/** @type {(values: number[]) => number} */
function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/**
 * The final value is the mean over the run's last tenth. A quantity that swings too far never settles, and takes all steps.
 * @type {(history: number[]) => { value: number, steps: number }}
 */
export function settling(history) {
  const tail = history.slice(-Math.ceil(history.length / 10));
  const value = tail.reduce((a, b) => a + b) / tail.length;
  const lastAway = history.findLastIndex((then) => !(Math.abs(then / value - 1) <= SETTLED));
  return { value, steps: Math.min(lastAway + 2, history.length) };
}

/**
 * With `until`, a first run of each code finds where that quantity settles, and the timed runs end there.
 * @param {string} name
 * @param {import('./cases.js').Case} definition
 * @param {{ ranks: number, repeats: number, until?: 'drag' | 'friction' }} options
 * @returns {{ tetraflow: Timing, openfoam: Timing }}
 */
export function timeBoth(name, definition, { ranks, repeats, until }) {
  const folder = mkdtempSync(path.join(tmpdir(), 'tetraflow-bench-'));
  try {
    const solvers = [prepareTetraflow, prepareOpenFoam].map((prepare, n) =>
      prepare(definition, ranks, path.join(folder, String(n))),
    );
    const round = (limits = []) => {
      const runs = solvers.map((solve, n) => solve(limits[n]));
      const [ours, theirs] = runs.map(({ seconds, drag }) => `${seconds.toFixed(2)} s for ${drag.length} steps`);
      console.error(`${name} on ${ranks}: tetraflow ${ours}, OpenFOAM ${theirs}`);
      return runs;
    };
    const first = round();
    const ends = first.map((run) =>
      until ? settling(run[until]) : { value: run.drag.at(-1), steps: run.drag.length },
    );
    const timed = until ? [] : [first];
    while (timed.length < repeats) timed.push(round(until && ends.map(({ steps }) => steps)));
    const [tetraflow, openfoam] = first.map(({ seconds: total, cells, finished, drag }, n) => {
      const seconds = timed.map((runs) => runs[n].seconds);
      return {
        ...ends[n],
        cells,
        seconds,
        median: median(seconds),
        whole: { seconds: total, steps: drag.length, finished },
      };
    });
    return { tetraflow, openfoam };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
