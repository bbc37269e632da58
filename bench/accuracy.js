// The time that each code needs for a stated accuracy, on whichever mesh of a ladder gives that soonest.
import { printTable } from '../scripts/support.js';
import { cylinder, layeredPipe, pipe } from './cases.js';
import { timeBoth } from './side-by-side.js';

const CODES = ['tetraflow', 'openfoam'];

/** Each ladder goes from coarse to fine. */
export const STUDIES = {
  cylinder: {
    quantity: 'drag',
    reference: 6.185,
    source: "Schäfer and Turek's drag coefficient",
    tolerances: [0.05, 0.03, 0.02, 0.01],
    ladders: { tetrahedra: [cylinder(0.07, 80), cylinder(0.05, 80), cylinder(0.035, 100), cylinder(0.028, 120)] },
  },
  pipe: {
    quantity: 'friction',
    reference: 0.01799,
    source: "the friction factor of Prandtl's law at Re 10⁵",
    tolerances: [0.1, 0.05, 0.02],
    ladders: {
      tetrahedra: [pipe(0.025), pipe(0.017), pipe(0.012)],
      layers: [layeredPipe(2, 30, 4), layeredPipe(3, 45, 5), layeredPipe(4, 60, 7)],
    },
  },
};

/**
 * The quickest run that is accurate enough. A mesh counts only if all finer ones of its ladder are so too, since on a
 * coarse one errors may cancel.
 * @type {(ladders: { median: number, error: number }[][], tolerance: number) => number | undefined}
 */
export function timeToAccuracy(ladders, tolerance) {
  const accurate = ladders.flatMap((rungs) =>
    rungs.slice(rungs.findLastIndex(({ error }) => !(Math.abs(error) <= tolerance)) + 1),
  );
  return accurate.length > 0 ? Math.min(...accurate.map(({ median }) => median)) : undefined;
}

/** @type {(name: keyof typeof STUDIES, options: { ranks: number, repeats: number }) => object} */
export function study(name, options) {
  const { quantity, reference, tolerances, ladders } = STUDIES[name];
  const runs = Object.entries(ladders).map(([kind, rungs]) =>
    rungs.map((definition, n) => {
      const timings = timeBoth(`${name}, ${kind} ${n + 1}`, definition, { ...options, until: quantity });
      for (const timing of Object.values(timings)) timing.error = timing.value / reference - 1;
      return { kind, ...timings };
    }),
  );
  const times = tolerances.map((tolerance) => ({
    tolerance,
    ...Object.fromEntries(
      CODES.map((code) => [
        code,
        timeToAccuracy(
          runs.map((rungs) => rungs.map((run) => run[code])),
          tolerance,
        ),
      ]),
    ),
  }));
  return { study: name, ranks: options.ranks, runs: runs.flat(), times };
}

/** @type {(result: ReturnType<typeof study>) => void} */
export function printStudy({ study: name, ranks, runs, times }) {
  const { source, reference } = STUDIES[name];
  const cellsOf = ({ cells, error, median, steps }) => [
    cells,
    `${(100 * error).toFixed(1)}%`,
    steps,
    median.toFixed(2),
  ];
  printTable(
    `The ${name} on ${ranks} ranks, against ${source}, ${reference}`,
    ['Mesh', ...['tetraflow', 'OpenFOAM'].flatMap((code) => [`${code}: cells`, 'Error', 'Steps', 'Time (s)'])],
    runs.map((run) => [run.kind, ...CODES.flatMap((code) => cellsOf(run[code]))]),
  );
  printTable(
    `The ${name}: time to an accuracy`,
    ['Within', 'tetraflow (s)', 'OpenFOAM (s)', 'Ratio'],
    times.map(({ tolerance, tetraflow, openfoam }) => [
      `${100 * tolerance}%`,
      ...[tetraflow, openfoam].map((seconds) => seconds?.toFixed(2) ?? 'not reached'),
      tetraflow && openfoam ? (openfoam / tetraflow).toFixed(2) : '',
    ]),
  );
}
