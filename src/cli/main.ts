import { Command, CommanderError } from 'commander';
import { TetraflowError, messageOf } from '../errors.js';
import { VERSION } from '../version.js';
import * as check from './commands/check.js';
import * as coordinator from './commands/coordinator.js';
import * as example from './commands/example.js';
import * as init from './commands/init.js';
import * as k8s from './commands/k8s.js';
import * as rank from './commands/rank.js';
import * as report from './commands/report.js';
import * as run from './commands/run.js';
import * as verify from './commands/verify.js';

/** Each loads the rest of the program only when it is called. */
const COMMANDS = [check, coordinator, example, init, k8s, rank, report, run, verify];

export async function main(): Promise<void> {
  const program = new Command('tetraflow')
    .description('Incompressible flow on tetrahedral meshes')
    .version(VERSION)
    .exitOverride();
  for (const { register } of COMMANDS) register(program);

  // A reader that has gone, such as `head`, is no reason to lose a run.
  process.stdout.on('error', () => {});

  try {
    await program.parseAsync();
  } catch (error) {
    if (error instanceof CommanderError) {
      process.exitCode = error.exitCode === 0 ? 0 : 2;
    } else {
      process.stderr.write(`error: ${messageOf(error)}\n`);
      process.exitCode = error instanceof TetraflowError ? error.exitCode : 1;
    }
  }
}
