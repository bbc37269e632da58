// The shapes of the protocol's messages. They are checked without a schema library, which would add half as much
// again to the time that a rank takes to start. Payloads between ranks are plain bytes and need no check.
import type { ToCoordinator, ToRank } from './protocol.js';
import { WireError } from './wire.js';

type Check = (value: unknown) => boolean;
type Shape = Record<string, Check>;

const LONGEST_TEXT = 65536;

const number: Check = (value) => typeof value === 'number';
const positive: Check = (value) => number(value) && (value as number) > 0;
const flag: Check = (value) => typeof value === 'boolean';
const text: Check = (value) => typeof value === 'string' && value.length <= LONGEST_TEXT;
const name: Check = (value) => typeof value === 'string' && value.length <= 255;
const anything: Check = () => true;

function integer(least: number, most = Number.MAX_SAFE_INTEGER): Check {
  return (value) => Number.isInteger(value) && (value as number) >= least && (value as number) <= most;
}

function oneOf(...choices: unknown[]): Check {
  return (value) => choices.includes(value);
}

function optional(check: Check): Check {
  return (value) => value === undefined || check(value);
}

function listOf(check: Check): Check {
  return (value) => Array.isArray(value) && value.every(check);
}

function mapOf(check: Check): Check {
  return (value) => value instanceof Object && !ArrayBuffer.isView(value) && Object.values(value).every(check);
}

function faultIn(value: object, shape: Shape): string | undefined {
  return Object.keys(shape).find((key) => !shape[key]((value as Record<string, unknown>)[key]));
}

function having(shape: Shape): Check {
  return (value) => value instanceof Object && faultIn(value, shape) === undefined;
}

const count = integer(0);
const exitCode = integer(0, 255);
const doubles: Check = (value) => value instanceof Float64Array;
const indices: Check = (value) => value instanceof Int32Array;
const values: Check = (value) => doubles(value) || value instanceof Float32Array;
const table = listOf(listOf(number));
const address = { host: optional(name), port: integer(1, 65535), machine: optional(name) };
const field = { name: text, location: oneOf('cell', 'vertex', 'tetrahedron'), width: integer(1, 1024) };
const outlines = listOf(having({ ...field, precision: oneOf(4, 8) }));
const ownership = having({ owned: count, ghostOwners: indices, ghostPlaces: indices });
const report = having({
  step: count,
  time: number,
  stepSize: number,
  residuals: mapOf(number),
  pressureIterations: number,
  monitors: table,
});
const cost = having({
  rank: count,
  computeSeconds: number,
  waitSeconds: number,
  messages: count,
  bytesSent: count,
  peakMemoryBytes: count,
  phases: mapOf(number),
});

const TO_RANK: Record<ToRank['type'], Shape> = {
  welcome: { runId: name, timeout: positive },
  beat: {},
  prepare: { epoch: count, rank: count, key: name, spread: flag, shareMemory: flag },
  start: {
    peers: listOf(having(address)),
    problem: having({ time: mapOf(anything), scalars: listOf(having({ name: text })), conditions: listOf(anything) }),
    subdomain: having({
      points: doubles,
      tetrahedra: indices,
      cellOfSide: indices,
      cells: ownership,
      vertices: ownership,
    }),
    state: optional(
      having({ step: count, time: number, numbers: mapOf(doubles), fields: listOf(having({ ...field, values })) }),
    ),
    checkpoints: optional(having({ steps: optional(integer(1)), seconds: optional(positive) })),
  },
  stop: {},
  save: {},
  fetch: { field: count, first: count, count },
  proceed: {},
  bye: { exitCode, message: optional(text) },
};

const TO_COORDINATOR: Record<ToCoordinator['type'], Shape> = {
  hello: { id: name, index: optional(count), pid: count, host: name },
  beat: { stuck: optional(integer(-1)) },
  leaving: {},
  ready: { epoch: count, ...address },
  step: { epoch: count, report },
  timing: { epoch: count, step: count, cost },
  pause: {
    epoch: count,
    step: count,
    time: number,
    final: flag,
    scheduled: flag,
    state: optional(having({ numbers: mapOf(doubles), fields: outlines })),
    output: outlines,
  },
  field: { epoch: count, values },
  finished: {
    epoch: count,
    cost,
    transports: optional(listOf(oneOf('shared-memory', 'websocket'))),
    outcome: having({
      status: oneOf('converged', 'finished', 'interrupted', 'not-converged', 'diverged'),
      message: optional(text),
      last: report,
      fluxes: table,
      patches: table,
      ranges: table,
      warnings: listOf(text),
    }),
  },
  broken: { epoch: count, reason: text },
  failed: { epoch: count, message: text, exitCode },
};

function validate<T>(shapes: Record<string, Shape>, message: object): T {
  const { type } = message as { type?: unknown };
  if (typeof type !== 'string' || !Object.hasOwn(shapes, type))
    throw new WireError('WIRE_UNEXPECTED', 'a message is of no known type');
  const fault = faultIn(message, shapes[type]);
  if (fault) throw new WireError('WIRE_MALFORMED', `a ${type} message has no valid ${fault}`);
  return message as T;
}

export function messageToRank(message: object): ToRank {
  return validate(TO_RANK, message);
}

export function messageToCoordinator(message: object): ToCoordinator {
  return validate(TO_COORDINATOR, message);
}
