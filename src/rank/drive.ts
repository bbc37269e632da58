import { setImmediate } from 'node:timers/promises';
import type { Communicator } from '../comm/communicator.js';
import type { Assignment, RankCost, ToCoordinator } from '../comm/protocol.js';
import { Simulation } from '../solver/simulation.js';

export interface Control {
  /** Resolves when the message has left this process. */
  tell(message: ToCoordinator): Promise<void>;
  stopRequested(): boolean;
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
    phases: stopwatch.seconds,
  };
}

/** Solves this rank's part of the problem, and reports as it goes. */
export async function drive(
  { problem, subdomain, state }: Assignment,
  comm: Communicator,
  control: Control,
): Promise<void> {
  const simulation = await Simulation.create(problem, subdomain, comm, state);
  const sendOutput = async (final: boolean): Promise<void> => {
    const { step, time } = simulation.clock;
    await control.tell({ type: 'output', step, time, final, fields: await simulation.outputFields() });
  };
  if (simulation.clock.step === 0 && problem.time.mode !== 'steady') await sendOutput(false);
  let stop = 0;
  while (!simulation.status && !stop) {
    const { report, votes } = await simulation.step([Number(control.stopRequested())]);
    [stop] = votes;
    if (report && comm.rank === 0) void control.tell({ type: 'step', report });
    if (simulation.outputDue && !simulation.status && !stop) await sendOutput(false);
    // A lone rank never waits for a peer, and would otherwise never hear the coordinator.
    if (comm.size === 1) await setImmediate();
  }
  await sendOutput(true);
  const outcome = await simulation.outcome();
  await control.tell({ type: 'finished', outcome, cost: costOf(simulation) });
}
