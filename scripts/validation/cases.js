// Each case runs its example, and returns rows of [label, summary, finding] and the curves for its plot.
import { meshFile } from '../../bench/cases.js';
import { runExample } from '../support.js';
import { curve, interpolate, percentOff } from './curves.js';
import { CAVITY, CHANNEL, HEATED_CUBE_NUSSELT, STEP, UNSTEADY_DRAG } from './published.js';
import { TURBULENCE_CASES } from './turbulence.js';
import { floorShear } from './wall-shear.js';

/** @typedef {(ranks?: number) => Promise<{ rows: [string, import('../support.js').Result, string][], ours: unknown, published?: unknown }>} Validation */

/** @type {Validation} */
async function unsteadyCylinder(ranks) {
  const set = [`mesh=${meshFile(0.035)}`];
  const result = await runExample('cylinder/unsteady.yaml', 'unsteady', { set, ranks });
  const drag = curve(result.table('history.csv'), 'time', 'body.cx');
  const [when, largest] = drag.reduce((best, point) => (point[1] > best[1] ? point : best));
  const finding = `largest drag ${largest.toFixed(4)} at ${when.toFixed(2)} s, ${percentOff(largest, UNSTEADY_DRAG.largest)}`;
  return { rows: [['h = 0.035', result, finding]], ours: drag, published: UNSTEADY_DRAG.history };
}

/** @type {Validation} */
async function backflow(ranks) {
  const result = await runExample('cylinder/backflow.yaml', 'backflow', { ranks });
  const history = result.table('history.csv');
  const least = history.reduce((lowest, row) => Math.min(lowest, row['exit.u']), 0);
  const finding = `${result.status} at ${result.time} s; backflow up to ${(-least).toFixed(2)} m/s; mean drag ${result.averages.forces.body.coefficients[0].toFixed(2)}`;
  return { rows: [['h = 0.05', result, finding]], ours: curve(history, 'time', 'exit.u') };
}

/** @type {Validation} */
async function cavity(ranks) {
  const result = await runExample('cavity', 'cavity', { ranks });
  const ours = {
    u: curve(result.table('lines/vertical.csv'), 'z', 'u'),
    w: curve(result.table('lines/horizontal.csv'), 'x', 'w'),
  };
  const [u, w] = ['u', 'w'].map((name) =>
    Math.max(...CAVITY[name].map(([x, value]) => Math.abs(interpolate(ours[name], x) - value))),
  );
  return {
    rows: [['graded', result, `largest deviation ${u.toFixed(3)} in u, ${w.toFixed(3)} in w`]],
    ours,
    published: CAVITY,
  };
}

/** @type {Validation} */
async function channel() {
  const [rows, ours] = [[], {}];
  for (const cells of [20, 40, 160]) {
    const result = await runExample('channel', `channel-${cells}`, {
      set: [`mesh.box.cells=[2,${cells},2]`],
      ranks: 1,
    });
    const profile = curve(result.table('lines/across.csv'), 'y', 'u');
    const bulk = result.fluxes.xmax.volume / (2 * 0.4);
    const yPlus = result.walls.ymin.yPlus.mean.toFixed(0);
    rows.push([
      `${cells} cells across, y⁺ ${yPlus}`,
      result,
      `bulk velocity ${bulk.toFixed(2)}, ${percentOff(bulk, CHANNEL.bulk)}`,
    ]);
    ours[cells] = profile.filter(([y]) => y >= 2 / cells && y <= 1).map(([y, u]) => [2003 * y, u]);
  }
  return { rows, ours, published: CHANNEL.profile };
}

/** @type {Validation} */
async function backwardStep(ranks) {
  const height = 0.0127;
  const [rows, ours] = [[], {}];
  for (const model of ['k-omega-sst', 'spalart-allmaras', 'k-epsilon']) {
    const result = await runExample('backward-step', 'step', { set: [`turbulence.model=${model}`], ranks });
    const [reattachment, above] = [floorShear(result.out), curve(result.table('lines/floor.csv'), 'u', 'x')].map(
      (along) => (interpolate(along.slice(along.findLastIndex(([value]) => value < 0)), 0) / height).toFixed(2),
    );
    const profileAt = (station) => result.table(`lines/x${station}.csv`).map(({ y, u }) => [y / height, u / 44.2]);
    rows.push([
      model,
      result,
      `reattachment at ${reattachment} step heights, and ${above} just above the floor; measured ${STEP.reattachment}`,
    ]);
    ours[model] = Object.fromEntries(Object.keys(STEP.profiles).map((station) => [station, profileAt(station)]));
  }
  return { rows, ours, published: STEP.profiles };
}

/** @type {Validation} */
async function heatedCube(ranks) {
  const [rows, ours] = [[], []];
  for (const cells of [10, 14, 20]) {
    const result = await runExample('heated-cube', `heated-${cells}`, {
      set: [`mesh.box.cells=[${cells},${cells},${cells}]`],
      ranks,
    });
    const [hot, cold] = [-result.fluxes.xmin.T, result.fluxes.xmax.T];
    const nusselt = cold * Math.sqrt(1e5 * 0.71);
    const finding = `Nu ${nusselt.toFixed(3)}, ${percentOff(nusselt, HEATED_CUBE_NUSSELT)}; the walls differ by ${Math.abs(hot / cold - 1).toExponential(0)}`;
    rows.push([`${cells}³, graded`, result, finding]);
    ours.push([cells, nusselt]);
  }
  return { rows, ours, published: HEATED_CUBE_NUSSELT };
}

export const CASES = {
  cavity,
  channel,
  'backward-step': backwardStep,
  'heated-cube': heatedCube,
  'unsteady-cylinder': unsteadyCylinder,
  backflow,
  ...TURBULENCE_CASES,
};
