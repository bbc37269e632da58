// Real processes, watched as they run. The trials in scripts/ use this too.
import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { EventEmitter } from 'node:events';
import { readFileSync, readdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { COMMAND } from './command.js';

/** An unsteady channel flow that takes 40 steps, with outputs and checkpoints along the way. */
export const CHANNEL = {
  mesh: { box: { max: [2, 1, 1], cells: [6, 3, 3] } },
  fluid: { viscosity: 0.02 },
  time: { mode: 'implicit', end: 2, step: 0.05 },
  boundaries: {
    xmin: { type: 'inlet', velocity: ['16*y*z*(1-y)*(1-z)*(1+sin(3*t)/2)', 0, 0] },
    xmax: { type: 'outlet' },
    default: { type: 'wall' },
  },
  monitors: {
    forces: { floor: { patches: ['ymin'] } },
    probes: { middle: [1, 0.45, 0.55] },
    lines: { axis: { from: [0, 0.5, 0.5], to: [2, 0.5, 0.5], points: 5 } },
  },
  output: { every: 0.5 },
  checkpoint: { steps: 8 },
};

/** The same flow, for a test that will end it. */
export const ENDLESS = { ...CHANNEL, time: { ...CHANNEL.time, end: 1e9 }, output: {} };

export function writeCase(folder, content = CHANNEL, name = 'case.json') {
  writeFileSync(path.join(folder, name), JSON.stringify(content));
  return path.join(folder, name);
}

/** Starts a program that logs events. `ended` resolves with its exit code, or the signal that killed it. */
export function watch([program, ...args], { env, onEvent, ...options } = {}) {
  const child = spawn(program, args, {
    ...options,
    env: { ...process.env, TETRAFLOW_TOKEN: undefined, ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const news = new EventEmitter();
  const job = { child, events: [], stdout: '', stderr: '' };
  child.stderr.setEncoding('utf8').on('data', (text) => (job.stderr += text));
  createInterface({ input: child.stdout }).on('line', (line) => {
    job.stdout += `${line}\n`;
    if (!line.startsWith('{"level"')) return;
    job.events.push(JSON.parse(line));
    onEvent?.(job.events.at(-1), job);
    news.emit('event', job.events.at(-1));
  });
  job.ended = new Promise((resolve, reject) =>
    child.on('close', (code, signal) => resolve(code ?? signal)).on('error', reject),
  );
  job.all = (name) => job.events.filter(({ event }) => event === name);
  /** The next such event from now on. */
  job.next = (name, fits = () => true) =>
    new Promise((resolve, reject) => {
      const look = (event) => event.event === name && fits(event) && (news.off('event', look), resolve(event));
      news.on('event', look);
      job.ended.then((code) => reject(new Error(`Ended with ${code} before ${name}: ${job.stderr}`)), reject);
    });
  /** The first such event, past or future. */
  job.until = async (name, fits = () => true) => job.all(name).find(fits) ?? job.next(name, fits);
  job.pidOf = (rank) => job.all('rank.joined').findLast((event) => event.rank === rank).pid;
  return job;
}

/** Starts tetraflow. Given a test, it is killed when that ends. */
export function start(t, args, options) {
  const job = watch([process.execPath, COMMAND, ...args.map(String)], options);
  t?.teardown(() => job.child.kill('SIGKILL'));
  return job;
}

export function readSummary(out) {
  return JSON.parse(readFileSync(path.join(out, 'summary.json'), 'utf8'));
}

export function readHistory(out) {
  const [names, ...rows] = readFileSync(path.join(out, 'history.csv'), 'utf8')
    .trimEnd()
    .split('\n')
    .map((line) => line.split(','));
  return rows.map((cells) => Object.fromEntries(names.map((name, n) => [name, cells[n]])));
}

/** One field of a checkpoint's state, whole. */
export function readField({ fields }, name) {
  const field = fields.find(({ outline }) => outline.name === name);
  const { width, precision } = field.outline;
  const values = new (precision === 4 ? Float32Array : Float64Array)(width * field.count);
  let at = 0;
  for (const piece of field.select(new Int32Array(field.count).map((_, id) => id))) {
    new Uint8Array(values.buffer, at, piece.length).set(piece);
    at += piece.length;
  }
  return values;
}

export function hashFile(file) {
  return createHash('sha256').update(readFileSync(file)).digest('hex');
}

/** All that must not depend on what befell a run: every byte of its results, and the summary less its timings. */
export function fingerprint(out) {
  const inside = (folder) => readdirSync(path.join(out, folder)).map((name) => `${folder}/${name}`);
  const files = ['history.csv', 'solution.pvd', ...inside('fields'), ...inside('lines'), inside('checkpoints').at(-1)];
  return {
    ...Object.fromEntries(files.map((name) => [name, hashFile(path.join(out, name))])),
    summary: { ...readSummary(out), wallSeconds: 0, timings: 0, recoveries: 0, transport: 0 },
  };
}

export function isAlive(pid) {
  try {
    process.kill(pid, 0);
    // An orphan stays a zombie where nothing reaps it, as in a bare container.
    return process.platform !== 'linux' || !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}

/** Whether the processes end within a time that is ample even on a loaded machine. */
export async function allEnd(pids, seconds = 60) {
  for (let waited = 0; pids.some(isAlive) && waited < seconds; waited += 0.02) await sleep(20);
  return !pids.some(isAlive);
}
