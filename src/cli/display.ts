import type { RunEvent } from '../coordinator/status/events.js';
import type { RankEvent } from '../rank/options.js';
import type { Summary } from '../results/summary.js';
import { jsonLog, limitSteps } from './json-log.js';

export type LogFormat = 'text' | 'json';

export interface Display {
  event(event: RunEvent): void;
  /** A signal has arrived. */
  stopping(): void;
  finished(summary: Summary): void;
  close(): void;
}

const REDRAW_MILLISECONDS = 100;

function jsonDisplay(): Display {
  return {
    event: limitSteps(jsonLog()),
    stopping() {},
    finished: ({ message }) => message && process.stderr.write(`error: ${message}\n`),
    close() {},
  };
}

function short(values: number | number[]): string {
  return [values]
    .flat()
    .map((value) => String(Number(value.toPrecision(5))))
    .join(', ');
}

function percent(share: number): string {
  return `${Number((100 * share).toPrecision(2))}%`;
}

function adaptLines({ adapt }: Summary): string[] {
  if (!adapt) return [];
  return [
    `The tolerance of ${percent(adapt.tolerance)} is ${adapt.status === 'met' ? 'met' : 'NOT met'}.`,
    ...adapt.judged.map(({ path, error }) => `  ${path.join('.')}: within ${percent(error)}`),
  ];
}

/** Of the patches, only those that are `monitored`. */
function summaryLines(summary: Summary, monitored: string[]): string[] {
  const { status, steps, time, wallSeconds, forces, probes, patches, integrals, errors = {} } = summary;
  const progress = summary.mode === 'steady' ? `${steps} iterations` : `${steps} steps, at t = ${short(time)} s`;
  return [
    `${status[0].toUpperCase()}${status.slice(1).replace('-', ' ')} after ${progress} (${wallSeconds.toFixed(1)} s).`,
    ...Object.entries(forces).map(([name, { total, coefficients, moment }]) =>
      [
        `  force ${name}: (${short(total)}) N`,
        ...(coefficients ? [`coefficients (${short(coefficients)})`] : []),
        ...(moment ? [`moment (${short(moment)}) N m`] : []),
      ].join(', '),
    ),
    ...Object.entries(probes).map(([name, { pressure, velocity, ...scalars }]) =>
      [
        `  probe ${name}: ${short(pressure)} Pa, (${short(velocity)}) m/s`,
        ...Object.entries(scalars).map(([scalar, value]) => `${scalar} = ${short(value)}`),
      ].join(', '),
    ),
    ...Object.entries(patches)
      .filter(([name]) => monitored.includes(name))
      .map(([name, { flowRate, pressure, ...means }]) =>
        [
          `  patch ${name}: ${short(flowRate)} m³/s, ${short(pressure)} Pa`,
          ...Object.entries(means).map(([quantity, value]) => `${quantity} = ${short(value)}`),
        ].join(', '),
      ),
    ...Object.entries(integrals).map(([name, value]) => `  integral ${name}: ${short(value)}`),
    ...Object.entries(errors).map(([name, error]) => `  error in ${name}: ${error.toExponential(2)}`),
    ...adaptLines(summary),
    ...(summary.message ? [summary.message] : []),
  ];
}

/** The events that a person at a terminal wants to hear of. */
function remarkOn(event: RunEvent | RankEvent): string | undefined {
  switch (event.event) {
    case 'mesh.partitioned':
      return event.ranks > 1 ? `${event.ranks} ranks (${event.partitioner})` : undefined;
    case 'mesh.solved': {
      const error = event.error === undefined ? '' : `, estimated error ${percent(event.error)}`;
      return `  mesh ${event.refinements + 1}: ${event.tetrahedra.toLocaleString('en')} tetrahedra, ${event.steps} iterations${error}`;
    }
    case 'warning':
      return `note: ${event.message}`;
    case 'run.resumed':
      return `Resuming from step ${event.step}.`;
    case 'rank.lost':
      return `note: rank ${event.rank} on ${event.host} was lost: ${event.reason}.`;
    case 'link.lost':
      return `note: rank ${event.rank} ${event.reason}.`;
    case 'run.resized':
      return `note: the number of ranks goes from ${event.previous} to ${event.ranks}.`;
    case 'run.recovered':
      return `Recovered; going on from step ${event.step}.`;
    case 'connection.refused':
      return `note: a caller at ${event.address} was dropped: ${event.reason}.`;
    case 'rank.waiting':
      return `Waiting for the coordinator: ${event.reason}.`;
    case 'rank.connected':
      return `Connected to ${event.coordinator}.`;
    case 'rank.assigned':
      return `Serving as rank ${event.rank}.`;
    case 'coordinator.lost':
      return `note: the coordinator was lost: ${event.reason}.`;
  }
}

/** A few lines, and a progress line that is drawn over itself. */
function textDisplay(): Display {
  const { stdout } = process;
  const wipe = stdout.isTTY ? '\r\x1b[K' : '';
  const say = (line: string): void => void stdout.write(`${wipe}${line}\n`);
  let started: Extract<RunEvent, { event: 'run.started' }> | undefined;
  let url: string | undefined;
  let saved: number | undefined;
  let drawn = 0;
  let monitored: string[] = [];
  return {
    event(event) {
      if (event.event === 'run.started') started = event;
      if (event.event === 'mesh.read')
        say(
          `${started?.case}: ${event.tetrahedra.toLocaleString('en')} tetrahedra, ${started?.mode}, ${started?.scheme}`,
        );
      if (event.event === 'coordinator.listening') url = event.url;
      if (event.event === 'ranks.awaited') say(`Waiting at ${url} for rank ${event.missing.join(', ')}.`);
      if (event.event === 'checkpoint') saved = event.step;
      if (event.event === 'step') monitored = Object.keys(event.monitors.patches ?? {});
      const remark = remarkOn(event);
      if (remark) say(remark);
      if (event.event !== 'step' || !stdout.isTTY || performance.now() < drawn + REDRAW_MILLISECONDS) return;
      drawn = performance.now();
      const line = started?.end
        ? `step ${event.step}  t = ${short(event.simTime)} s  ${Math.floor((100 * event.simTime) / started.end)}%`
        : `iteration ${event.step}  residual ${Math.max(...Object.values(event.residuals)).toExponential(1)}`;
      stdout.write(wipe + line.slice(0, (stdout.columns || 80) - 1));
    },
    stopping: () => say('Stopping after this step. Press Ctrl-C again to end at once.'),
    finished(summary) {
      [...summaryLines(summary, monitored), `Results are in ${started?.out}`].forEach(say);
      if (summary.status === 'interrupted' && saved === summary.steps) say('Add --resume to continue.');
    },
    close: () => void stdout.write(wipe),
  };
}

function defaultFormat(): LogFormat {
  return process.stdout.isTTY ? 'text' : 'json';
}

export function createDisplay(format = defaultFormat()): Display {
  return format === 'json' ? jsonDisplay() : textDisplay();
}

export function createRankDisplay(format = defaultFormat()): (event: RankEvent) => void {
  if (format === 'json') return jsonLog();
  return (event) => {
    const remark = remarkOn(event);
    if (remark) process.stdout.write(`${remark}\n`);
  };
}
