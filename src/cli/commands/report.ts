import type { Command } from 'commander';

async function reportOn(directory: string): Promise<void> {
  const [{ writeReport }, { ResultFolder }] = await Promise.all([
    import('../../report/report.js'),
    import('../../results/folder.js'),
  ]);
  process.stdout.write(`Wrote ${writeReport(new ResultFolder(directory))}\n`);
}

export function register(program: Command): void {
  program
    .command('report')
    .description('write report.html again from a result folder')
    .argument('<dir>', 'the result folder')
    .action(reportOn);
}
