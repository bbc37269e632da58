import type { Mistakes, Origin } from './mistakes.js';
import type { Problem } from '../problem/problem.js';
import { type CaseData, STEADY_DEFAULTS } from './schema.js';

const KEYS_OF_MODE = {
  steady: ['tolerance', 'maxIterations'],
  implicit: ['end', 'step', 'courant'],
  explicit: ['end', 'step', 'cfl'],
} as const;

/** Of an adaptive run's tolerance: the residual at which its iteration stops, unless the case gives one. */
const ITERATION_SHARE = 3e-4;

/** Warns of each key that has no effect, unless a --set is what put it out of use. */
export function resolveTime({ time, output, adapt }: CaseData, origin: Origin, mistakes: Mistakes): Problem['time'] {
  const mode = time.mode ?? (time.end === undefined ? 'steady' : 'implicit');
  const isSet = (key: string): boolean => origin.isSet(['time', key]);
  const used: readonly string[] = KEYS_OF_MODE[mode];
  const idle = [
    ...Object.keys(time).flatMap((key) => (key === 'mode' || used.includes(key) ? [] : [['time', key]])),
    ...(mode === 'steady' ? ['every', 'averageFrom'].flatMap((key) => (key in output ? [['output', key]] : [])) : []),
  ];
  const switched = isSet('mode') || (time.mode === undefined && isSet('end'));
  for (const path of idle) {
    if (switched && !origin.isSet(path)) continue;
    const reason = time.mode === undefined && mode === 'steady' ? '; without time.end the run is steady' : '';
    mistakes.warn(path, `ignored in ${mode} mode, whose time keys are ${used.join(', ')}${reason}`);
  }
  if (mode === 'steady') {
    const least = Math.min(STEADY_DEFAULTS.tolerance, ITERATION_SHARE * (adapt?.tolerance ?? 1));
    const { tolerance, maxIterations } = { ...STEADY_DEFAULTS, tolerance: least, ...time };
    if (adapt && tolerance > 10 * ITERATION_SHARE * adapt.tolerance)
      mistakes.warn(['time', 'tolerance'], 'an iteration that stops so early may keep adapt.tolerance from being met');
    return { mode, tolerance, maxIterations };
  }

  if (adapt) mistakes.complain(['adapt'], `only a steady run can refine its mesh, and this one is ${mode}`);
  const { end = 1, cfl, courant } = time;
  if (time.end === undefined) mistakes.complain(['time'], `${mode} mode needs time.end, the final time`);
  if (output.averageFrom !== undefined && output.averageFrom >= end)
    mistakes.warn(['output', 'averageFrom'], `the run ends at ${end}, so nothing is averaged`);
  const number = mode === 'explicit' ? 'cfl' : 'courant';
  let { step } = time;
  if (step !== undefined && time[number] !== undefined) {
    if (isSet('step') === isSet(number)) mistakes.warn(['time', number], 'ignored, since time.step fixes the step');
    else if (isSet(number)) step = undefined;
  }
  return { mode, end, step, cfl, courant };
}
