import { setImmediate } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import type { Communicator } from '../comm/communicator.js';
import { noteGarbage } from '../garbage.js';
import type { Assignment, Fetch, FieldOutline, Progress, RankCost } from '../network/protocol.js';
import type { Field } from '../solver/reports.js';
import { Simulation } from '../solver/simulation.js';

const TIMING_MILLISECONDS = 5000;
/** Sixty times V8's own. Releases after that of Node 20 have no such flag. */
const BYTECODE_BEFORE_OPTIMISING = 4_000_000;

export type Order = Fetch | { type: 'proceed' };

export interface Control {
  /** What the coordinator has asked for. */
  readonly requests: { stop: boolean; save: boolean };
  /** Aborted when the epoch is over. */
  readonly signal: AbortSignal;
  /** Resolves when the message has left this process. */
  tell(message: Progress): Promise<void>;
  /** What the coordinator wants next of a rank that has paused. */
  nextOrder(): Promise<Order>;
}

function costOf({ context: { comm, stopwatch, subdomain } }: Simulation): RankCost {
  stopwatch.enter('output');
  const { messages, bytes, waitSeconds } = comm.traffic;
  return {
    rank: comm.rank,
    tetrahedra: subdomain.activeTetrahedra,
    computeSeconds: Object.values(stopwatch.seconds).reduce((a, b) => a + b) - waitSeconds,
    waitSeconds,
    messages,
    bytesSent: bytes,
    peakMemoryBytes: 1024 * process.resourceUsage().maxRSS,
    phases: { ...stopwatch.seconds },
  };
}

function outline({ name, location, width, values }: Field): FieldOutline {
  return { name, location, width, precision: values instanceof Float32Array ? 4 : 8 };
}

/** Holds the solver still until the coordinator has fetched the state, the output fields, or both. */
async function pause(
  simulation: Simulation,
  control: Control,
  wanted: { save: boolean; output: boolean; final: boolean },
): Promise<void> {
  const { clock, context, outputDue, status } = simulation;
  context.stopwatch.enter('output');
  const output = wanted.output ? await simulation.outputFields() : [];
  const state = wanted.save ? simulation.saveState() : undefined;
  const start = performance.now();
  await control.tell({
    type: 'pause',
    step: clock.step,
    time: clock.time,
    final: wanted.final,
    scheduled: !wanted.final || outputDue || status === 'finished',
    state: state && { numbers: state.numbers, fields: state.fields.map(outline) },
    output: output.map(outline),
  });
  const fields = [...(state?.fields ?? []), ...output];
  for (let order = await control.nextOrder(); order.type === 'fetch'; order = await control.nextOrder()) {
    const { width, values } = fields[order.field];
    await control.tell({
      type: 'field',
      values: values.subarray(width * order.first, width * (order.first + order.count)),
    });
  }
  context.comm.traffic.waitSeconds += (performance.now() - start) / 1000;
}

/** Takes the large arrays out of the assignment, which would otherwise keep them in memory for the whole run. */
async function setUp(assignment: Assignment, comm: Communicator): Promise<Simulation> {
  const { problem, subdomain, state } = assignment;
  Object.assign(assignment, { subdomain: undefined, state: undefined });
  // Where kernels have to be compiled: a call is one long loop, which the baseline compiler's slow code would never get
  // to leave. Any flag makes Node compile its own modules anew, so this one is set only now that they are loaded.
  setFlagsFromString('--no-liftoff');
  // Optimising a function takes a core from some rank for milliseconds, which most of the solver's never repay.
  if (process.versions.v8.startsWith('11.')) setFlagsFromString(`--interrupt-budget=${BYTECODE_BEFORE_OPTIMISING}`);
  return Simulation.create(problem, subdomain, comm, state);
}

/** Solves this rank's part of the problem, and reports as it goes. */
export async function drive(assignment: Assignment, comm: Communicator, control: Control): Promise<void> {
  const simulation = await setUp(assignment, comm);
  // The set-up leaves garbage in proportion to what it has built.
  noteGarbage(simulation.context.space.bytes / 4);
  const { problem, checkpoints } = assignment;
  const { steps = Infinity, seconds = Infinity } = checkpoints ?? {};
  const { requests } = control;
  if (simulation.clock.step === 0 && problem.time.mode !== 'steady')
    await pause(simulation, control, { save: false, output: true, final: false });

  let [savedAt, timedAt] = [performance.now(), -Infinity];
  while (!simulation.status) {
    const saveDue = requests.save || performance.now() - savedAt >= 1000 * seconds;
    const { report, votes } = await simulation.step([Number(requests.stop), Number(saveDue)]);
    const [stopVote, saveVote] = votes;
    const { step } = simulation.clock;
    if (report && comm.rank === 0) void control.tell({ type: 'step', report });
    if (simulation.status || stopVote) break;
    if (performance.now() - timedAt >= TIMING_MILLISECONDS) {
      timedAt = performance.now();
      void control.tell({ type: 'timing', step, cost: costOf(simulation) });
    }
    const save = checkpoints !== undefined && (saveVote > 0 || step % steps === 0);
    if (save) requests.save = false;
    if (save || simulation.outputDue)
      await pause(simulation, control, { save, output: simulation.outputDue, final: false });
    if (save) savedAt = performance.now();
    // A rank that never has to sleep would otherwise be late to hear the coordinator, or never.
    await setImmediate();
    control.signal.throwIfAborted();
  }
  const save = checkpoints !== undefined && simulation.status !== 'diverged';
  await pause(simulation, control, { save, output: true, final: true });
  const outcome = await simulation.outcome();
  await control.tell({ type: 'finished', outcome, cost: costOf(simulation) });
}
