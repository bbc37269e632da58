import { readdirSync } from 'node:fs';
import { Command, CommanderError } from 'commander';
import { TetraflowError, messageOf } from '../errors.js';
import { VERSION } from '../version.js';

const program = new Command('tetraflow')
  .description('Incompressible flow on tetrahedral meshes')
  .version(VERSION)
  .exitOverride();

// Each file there is a command. It loads the rest of the program only when it is called.
const commands = new URL('commands/', import.meta.url);
for (const file of readdirSync(commands)
  .filter((name) => name.endsWith('.js'))
  .sort()) {
  const { register } = (await import(new URL(file, commands).href)) as { register(program: Command): void };
  register(program);
}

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
