import type { Command } from 'commander';
import { wholeNumber } from '../flags.js';
import { type SolvingFlags, attend, withSolvingOptions } from '../solving.js';

export function register(program: Command): void {
  const command = program
    .command('run')
    .description('solve a case')
    .option('--ranks <n>', 'number of rank processes (default: fits the cores and the mesh)', wholeNumber);
  withSolvingOptions(command)
    .option('--tls-ca <file>', "the certificate's authority, unless it signed itself")
    .option('--listen <host:port>', 'address for the ranks, /healthz and /metrics (default: a free port)')
    .option('--advertise <host>', "this machine's address, if the hosts cannot work it out")
    .option('--hosts <file>', 'start the ranks over ssh, on the hosts of an MPI-style host file')
    .option('--ssh <command>', 'the ssh command, with its options (default: ssh)')
    .option('--remote-command <command>', 'what runs tetraflow on the hosts (default: this installation, or the PATH)')
    .action((file: string, { logFormat, ...flags }: SolvingFlags) =>
      attend(logFormat, async (watching) => {
        const { run } = await import('../../coordinator/run.js');
        return run(file, { ...flags, ...watching });
      }),
    );
}
