import type { RankCost } from '../../network/protocol.js';
import type { Summary } from '../../results/summary.js';
import type { MonitorResults } from '../../solver/monitors/kinds.js';

/** What a run reports as it goes: see docs/events.md. The command line logs these; the library has `onEvent`. */
export type RunEventData =
  | { event: 'run.started'; case: string; version: string; mode: string; scheme: string; end?: number; out: string }
  | { event: 'coordinator.listening'; url: string }
  | { event: 'mesh.read'; vertices: number; tetrahedra: number; cells: number }
  | { event: 'mesh.refined'; refinements: number; vertices: number; tetrahedra: number; cells: number }
  | { event: 'mesh.solved'; refinements: number; tetrahedra: number; steps: number; error?: number }
  | { event: 'mesh.partitioned'; ranks: number; partitioner: string }
  | { event: 'run.resumed'; step: number; simTime: number; file: string }
  | { event: 'rank.joined'; rank: number; pid: number; host: string }
  | { event: 'spare.joined'; pid: number; host: string }
  | { event: 'ranks.awaited'; missing: number[]; seconds: number }
  | { event: 'rank.lost'; rank: number; reason: string; pid?: number; host?: string }
  | { event: 'link.lost'; rank: number; reason: string }
  | { event: 'run.resized'; ranks: number; previous: number }
  | { event: 'run.recovered'; step: number; simTime: number; recoveries: number }
  | { event: 'connection.refused'; address: string; reason: string; count: number }
  | {
      event: 'step';
      step: number;
      simTime: number;
      stepSize: number;
      residuals: Record<string, number>;
      pressureIterations: number;
      /** As in the summary, for the kinds that the case has. */
      monitors: Partial<MonitorResults>;
    }
  | {
      event: 'rank.timing';
      rank: number;
      step: number;
      computeSeconds: number;
      waitSeconds: number;
      messages: number;
      bytesSent: number;
      peakMemoryBytes: number;
    }
  | { event: 'output'; step: number; simTime: number; file: string }
  | { event: 'checkpoint'; step: number; simTime: number; file: string }
  | { event: 'warning'; message: string }
  | {
      event: 'run.finished';
      status: Summary['status'];
      steps: number;
      simTime: number;
      wallSeconds: number;
      out: string;
      message?: string;
    };

export type RunEvent = RunEventData & { runId: string };
export type Emit = (event: RunEventData) => void;

export function timingEvent(step: number, cost: RankCost): RunEventData {
  const { rank, computeSeconds, waitSeconds, messages, bytesSent, peakMemoryBytes } = cost;
  return { event: 'rank.timing', rank, step, computeSeconds, waitSeconds, messages, bytesSent, peakMemoryBytes };
}
