import { Counter, Gauge, Registry } from 'prom-client';
import { VERSION } from '../../version.js';
import type { RunStatus } from './run-status.js';

type Sample = [labels: Record<string, string | number>, value: number];

/** The run at this moment. Nothing is kept between scrapes, so a run that nobody watches pays nothing. */
export function metricsOf(runStatus: RunStatus): Registry {
  const registry = new Registry();
  const add = (name: string, help: string, given: Sample[] | number | undefined): void => {
    const samples: Sample[] = typeof given === 'number' ? [[{}, given]] : (given ?? []);
    if (samples.length === 0) return;
    const options = { name: `tetraflow_${name}`, help, labelNames: Object.keys(samples[0][0]), registers: [registry] };
    const metric = name.endsWith('_total') ? new Counter(options) : new Gauge(options);
    for (const [labels, value] of samples) metric.inc(labels, value);
  };
  const { step, position } = runStatus;
  const byRank = (key: 'computeSeconds' | 'waitSeconds' | 'messages' | 'bytesSent' | 'peakMemoryBytes'): Sample[] =>
    [...runStatus.timings].map(([rank, timing]) => [{ rank }, Math.max(0, timing[key])]);
  const residuals = Object.entries(step?.residuals ?? {}).map(([field, value]): Sample => [{ field }, value]);

  add('info', 'The release and the run.', [[{ version: VERSION, run_id: runStatus.runId }, 1]]);
  add('step', 'The latest step or iteration.', position.step);
  add('simulated_seconds', 'The simulated time.', position.simTime);
  add('residual', "A field's relative change in the latest step.", residuals);
  add('pressure_iterations', 'Pressure iterations in the latest step.', step?.pressureIterations);
  add('checkpoint_step', 'The step of the newest checkpoint.', runStatus.checkpointStep);
  add('ranks', 'Ranks that the run needs.', runStatus.ranks);
  add('ranks_joined', 'Ranks that it has.', runStatus.joined.size);
  add('ranks_lost_total', 'Ranks lost.', runStatus.losses);
  add('recoveries_total', 'Returns to a checkpoint or to the start.', runStatus.recoveries);
  add('connections_refused_total', 'Connections dropped without having joined.', runStatus.refusals);
  add('rank_compute_seconds_total', 'Time that a rank has computed.', byRank('computeSeconds'));
  add('rank_wait_seconds_total', 'Time that a rank has waited.', byRank('waitSeconds'));
  add('rank_messages_total', 'Messages that a rank has sent to others.', byRank('messages'));
  add('rank_sent_bytes_total', 'Bytes in those messages.', byRank('bytesSent'));
  add('rank_peak_memory_bytes', "A rank's peak resident memory.", byRank('peakMemoryBytes'));
  return registry;
}
