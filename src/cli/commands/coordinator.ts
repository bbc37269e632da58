import type { Command } from 'commander';
import { wholeNumber } from '../flags.js';
import { type SolvingFlags, attend, withSolvingOptions } from '../solving.js';

export function register(program: Command): void {
  const command = program
    .command('coordinator')
    .description('solve a case with ranks that something else starts')
    .requiredOption('--ranks <n>', 'number of ranks; any more that join are spares', wholeNumber)
    .option('--listen <host:port>', 'address for the ranks, /healthz and /metrics', '127.0.0.1:7070');
  withSolvingOptions(command)
    .addHelpText('after', '\nThe shared secret comes from TETRAFLOW_TOKEN. Listening beyond loopback needs one.')
    .action((file: string, { logFormat, ...flags }: SolvingFlags & { ranks: number; listen: string }) =>
      attend(logFormat, async (watching) => {
        const { runWithOutsideRanks } = await import('../../coordinator/run.js');
        return runWithOutsideRanks(file, { ...flags, ...watching });
      }),
    );
}
