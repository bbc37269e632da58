import type { Command } from 'commander';
import type { CheckOptions } from '../../coordinator/check.js';
import { setOption, wholeNumber } from '../flags.js';

async function checkFile(file: string, { json, ...options }: CheckOptions & { json?: boolean }): Promise<void> {
  const [{ check }, { formatCheck }] = await Promise.all([
    import('../../coordinator/check.js'),
    import('../check-text.js'),
  ]);
  const result = await check(file, options);
  process.stdout.write(json ? `${JSON.stringify(result, null, 2)}\n` : formatCheck(file, result));
}

export function register(program: Command): void {
  program
    .command('check')
    .description('validate a case or a mesh, and report its size, patches, quality and expected memory')
    .argument('<case-or-mesh>', 'a case file, a mesh file, or an OpenFOAM case')
    .option('--json', 'print JSON')
    .option('--ranks <n>', 'the rank count to report on (default: as for run)', wholeNumber)
    .addOption(setOption())
    .action(checkFile);
}
