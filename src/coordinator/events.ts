import type { Summary } from '../results/summary.js';

/** What a run reports as it goes. The command line logs these, and the library hands them to `onEvent`. */
export type RunEventData =
  | { event: 'run.started'; case: string; version: string; mode: string; scheme: string; end?: number; out: string }
  | { event: 'mesh.read'; vertices: number; tetrahedra: number; cells: number }
  | { event: 'mesh.partitioned'; ranks: number; partitioner: string }
  | { event: 'rank.joined'; rank: number; pid: number; host: string }
  | {
      event: 'step';
      step: number;
      simTime: number;
      stepSize: number;
      residuals: Record<string, number>;
      pressureIterations: number;
    }
  | { event: 'output'; step: number; simTime: number; file: string }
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
