import type { RunEvent } from '../coordinator/events.js';
import type { Summary } from '../results/summary.js';

export type LogFormat = 'text' | 'json';

export interface Display {
  event(event: RunEvent): void;
  finished(summary: Summary): void;
  close(): void;
}

const REDRAW_MILLISECONDS = 100;

async function jsonDisplay(): Promise<Display> {
  const { pino, destination } = await import('pino');
  // No base fields: `pid` is a rank's, in the events that have it.
  const log = pino({ base: null }, destination({ sync: true }));
  return {
    event: (event) => log[event.event === 'warning' ? 'warn' : 'info'](event),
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

function summaryLines(summary: Summary): string[] {
  const { status, steps, time, wallSeconds, forces, probes, errors = {} } = summary;
  const progress = summary.mode === 'steady' ? `${steps} iterations` : `${steps} steps, at t = ${short(time)} s`;
  return [
    `${status[0].toUpperCase()}${status.slice(1).replace('-', ' ')} after ${progress} (${wallSeconds.toFixed(1)} s).`,
    ...Object.entries(forces).map(
      ([name, { total, coefficients }]) =>
        `  force ${name}: (${short(total)}) N${coefficients ? `, coefficients (${short(coefficients)})` : ''}`,
    ),
    ...Object.entries(probes).map(([name, { pressure }]) => `  probe ${name}: ${short(pressure)} Pa`),
    ...Object.entries(errors).map(([name, error]) => `  error in ${name}: ${error.toExponential(2)}`),
    ...(summary.message ? [summary.message] : []),
  ];
}

/** A few lines, and a progress line that is drawn over itself. */
function textDisplay(): Display {
  const { stdout } = process;
  const wipe = stdout.isTTY ? '\r\x1b[K' : '';
  const say = (line: string): void => void stdout.write(`${wipe}${line}\n`);
  let started: Extract<RunEvent, { event: 'run.started' }> | undefined;
  let drawn = 0;
  return {
    event(event) {
      if (event.event === 'run.started') started = event;
      if (event.event === 'mesh.read')
        say(
          `${started?.case}: ${event.tetrahedra.toLocaleString('en')} tetrahedra, ${started?.mode}, ${started?.scheme}`,
        );
      if (event.event === 'mesh.partitioned' && event.ranks > 1) say(`${event.ranks} ranks (${event.partitioner})`);
      if (event.event === 'warning') say(`note: ${event.message}`);
      if (event.event !== 'step' || !stdout.isTTY || performance.now() < drawn + REDRAW_MILLISECONDS) return;
      drawn = performance.now();
      const line = started?.end
        ? `step ${event.step}  t = ${short(event.simTime)} s  ${Math.floor((100 * event.simTime) / started.end)}%`
        : `iteration ${event.step}  residual ${Math.max(...Object.values(event.residuals)).toExponential(1)}`;
      stdout.write(wipe + line.slice(0, (stdout.columns || 80) - 1));
    },
    finished: (summary) => [...summaryLines(summary), `Results are in ${started?.out}`].forEach(say),
    close: () => void stdout.write(wipe),
  };
}

export async function createDisplay(format: LogFormat = process.stdout.isTTY ? 'text' : 'json'): Promise<Display> {
  return format === 'json' ? jsonDisplay() : textDisplay();
}
