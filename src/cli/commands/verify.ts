import { constants } from 'node:os';
import type { Command } from 'commander';
import type { VerificationLevel } from '../../verify/verify.js';
import { setOption, wholeNumber } from '../flags.js';

interface VerifyFlags {
  refine?: number[];
  ranks?: number;
  set?: string[];
  json?: boolean;
}

/** Prints a row as soon as its level is done, under a heading if it is the first. */
function tablePrinter(): (level: VerificationLevel) => void {
  let headed = false;
  return ({ cells, tetrahedra, steps, errors, orders }) => {
    const columns: [heading: string, value: string, width: number][] = [
      ['cells', cells.join('×'), 11],
      ['tetrahedra', String(tetrahedra), 10],
      ['steps', String(steps), 6],
    ];
    for (const [field, error] of Object.entries(errors)) {
      columns.push([field, error.toExponential(3), Math.max(10, field.length)]);
      columns.push(['order', orders[field]?.toFixed(2) ?? '-', 5]);
    }
    for (const row of headed ? ([1] as const) : ([0, 1] as const))
      process.stdout.write(`${columns.map((column) => column[row].padStart(column[2])).join('  ')}\n`);
    headed = true;
  };
}

async function verifyCase(file: string, { json, ...flags }: VerifyFlags): Promise<void> {
  const stopper = new AbortController();
  for (const name of ['SIGINT', 'SIGTERM'] as const)
    process.on(name, () => stopper.abort(128 + constants.signals[name]));
  const { verify } = await import('../../verify/verify.js');
  try {
    const result = await verify(file, { ...flags, signal: stopper.signal, onLevel: json ? undefined : tablePrinter() });
    if (json) process.stdout.write(`${JSON.stringify(result, null, 2)}\n`);
  } catch (error) {
    if (!stopper.signal.aborted) throw error;
    process.exitCode = stopper.signal.reason as number;
  }
}

export function register(program: Command): void {
  program
    .command('verify')
    .description('solve a case with an exact solution on refined boxes; print errors and observed orders')
    .argument('<case>', 'the case file')
    .option('--refine <factors>', 'multiply the cells and divide a fixed step by these (default: 1,2,4)', (text) =>
      text.split(',').map((factor) => wholeNumber(factor.trim())),
    )
    .option('--ranks <n>', 'number of rank processes (default: fits the cores and the mesh)', wholeNumber)
    .addOption(setOption())
    .option('--json', 'print the result as JSON')
    .action(verifyCase);
}
