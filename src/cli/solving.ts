// What the run and coordinator commands share.
import { type Command, Option } from 'commander';
import { DEFAULT_TIMEOUT_SECONDS, DEFAULT_WAIT_SECONDS } from '../network/ticks.js';
import { DEFAULT_RETRIES, type RunOptions, TRANSPORTS } from '../coordinator/options.js';
import type { Summary } from '../results/summary.js';
import { abortOnSignals } from '../signals.js';
import { type LogFormat, createDisplay } from './display.js';
import { countFromZero, logFormatOption, minRanksOption, seconds, setOption } from './flags.js';
import { tuneForMeshes } from './tuning.js';

export type SolvingFlags = Omit<RunOptions, 'signal' | 'onEvent'> & { logFormat?: LogFormat };

export function withSolvingOptions(command: Command): Command {
  return command
    .argument('<case>', 'the case file')
    .option('--out <dir>', 'result folder (default: results/<case name>)')
    .addOption(setOption())
    .option('--resume', 'continue from the newest checkpoint in the folder')
    .option('--overwrite', 'replace the results in the folder')
    .addOption(logFormatOption())
    .optionsGroup('Recovery:')
    .option('--timeout <seconds>', `silence after which a rank is lost (default: ${DEFAULT_TIMEOUT_SECONDS})`, seconds)
    .option('--wait <seconds>', `how long to wait for a missing rank (default: ${DEFAULT_WAIT_SECONDS})`, seconds)
    .addOption(minRanksOption())
    .option('--retries <n>', `recoveries allowed between two checkpoints (default: ${DEFAULT_RETRIES})`, countFromZero)
    .optionsGroup('Network:')
    .addOption(
      new Option('--transport <kind>', 'auto, the default, shares memory within a machine').choices(TRANSPORTS),
    )
    .option('--tls-cert <file>', 'a PEM certificate; turns on TLS for every link')
    .option('--tls-key <file>', 'its key');
}

function exitCodeOf({ status }: Summary, signal: AbortSignal): number {
  if (status === 'interrupted') return signal.reason as number;
  return status === 'converged' || status === 'finished' ? 0 : 3;
}

/** Shows a run as it goes, stops it on a signal, and sets the exit code. */
export async function attend(
  logFormat: LogFormat | undefined,
  solve: (watching: Pick<RunOptions, 'signal' | 'onEvent'>) => Promise<Summary>,
): Promise<void> {
  const signal = abortOnSignals();
  const display = createDisplay(logFormat);
  signal.addEventListener('abort', () => display.stopping());
  const onEvent: RunOptions['onEvent'] = (event) => {
    display.event(event);
    // The program is loaded by now, and the mesh comes next.
    if (event.event === 'run.started') tuneForMeshes();
  };
  try {
    const summary = await solve({ signal, onEvent });
    display.finished(summary);
    process.exitCode = exitCodeOf(summary, signal);
  } catch (error) {
    if (error !== signal.reason) throw error;
    process.exitCode = error as number;
  } finally {
    display.close();
  }
}
