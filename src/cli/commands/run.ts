import type { Command } from 'commander';
import type { Summary } from '../../results/summary.js';
import { type LogFormat, createDisplay } from '../display.js';
import { logFormatOption, setOption, wholeNumber } from '../flags.js';

interface RunFlags {
  ranks?: number;
  out?: string;
  set?: string[];
  overwrite?: boolean;
  logFormat?: LogFormat;
}

const SIGNAL_EXIT_CODES = { SIGINT: 130, SIGTERM: 143 };

function exitCodeOf({ status }: Summary, signal: AbortSignal): number {
  if (status === 'interrupted') return signal.reason as number;
  return status === 'converged' || status === 'finished' ? 0 : 3;
}

async function runCase(file: string, { logFormat, ...flags }: RunFlags): Promise<void> {
  const stopper = new AbortController();
  for (const [signal, code] of Object.entries(SIGNAL_EXIT_CODES)) process.on(signal, () => stopper.abort(code));
  const [{ run }, display] = await Promise.all([import('../../coordinator/run.js'), createDisplay(logFormat)]);
  try {
    const summary = await run(file, { ...flags, signal: stopper.signal, onEvent: (event) => display.event(event) });
    display.finished(summary);
    process.exitCode = exitCodeOf(summary, stopper.signal);
  } catch (error) {
    if (error !== stopper.signal.reason) throw error;
    process.exitCode = error as number;
  } finally {
    display.close();
  }
}

export function register(program: Command): void {
  program
    .command('run')
    .description('solve a case')
    .argument('<case>', 'the case file')
    .option('--ranks <n>', 'number of rank processes (default: fits the cores and the mesh)', wholeNumber)
    .option('--out <dir>', 'result folder (default: results/<case name>)')
    .addOption(setOption())
    .option('--overwrite', 'replace the results in the folder')
    .addOption(logFormatOption())
    .action(runCase);
}
