import { cpSync, existsSync, readFileSync, readdirSync, statSync } from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Command } from 'commander';
import { InputError, describeFileError, quote } from '../../errors.js';

const EXAMPLES = fileURLToPath(new URL('../../../examples/', import.meta.url));

function listNames(): string[] {
  return readdirSync(EXAMPLES)
    .filter((name) => existsSync(path.join(EXAMPLES, name, 'case.yaml')))
    .sort();
}

/** The first comment of its case. */
function describe(name: string): string {
  return (
    /^#\s*(?!\s|yaml-language-server)(.*)/m.exec(readFileSync(path.join(EXAMPLES, name, 'case.yaml'), 'utf8'))?.[1] ??
    ''
  );
}

async function listExamples(): Promise<string[]> {
  const { table } = await import('../check-text.js');
  return [
    ...table(listNames().map((name) => [name, describe(name)])),
    '',
    'Copy one here with: tetraflow example NAME',
  ];
}

async function copyExample(given: string, out?: string): Promise<string[]> {
  const { matchName, suggest } = await import('../../case/names.js');
  const name = matchName(given, listNames());
  if (!name) throw new InputError(`there is no example ${quote(given)}. ${suggest(given, listNames(), 'There are')}`);
  const source = path.join(EXAMPLES, name);
  const folder = out ?? name;
  const files = readdirSync(source).filter((file) => statSync(path.join(source, file)).isFile());
  const taken = files.find((file) => existsSync(path.join(folder, file)));
  if (taken) throw new InputError(`${path.join(folder, taken)} exists already. Choose another folder with --out.`);
  try {
    for (const file of files) cpSync(path.join(source, file), path.join(folder, file));
  } catch (error) {
    throw new InputError(`${folder}: cannot copy the example: ${describeFileError(error)}.`);
  }
  const unmeshed = files.filter(
    (file) => file.endsWith('.geo') && !files.some((other) => other.startsWith(file.replace(/geo$/, 'msh'))),
  );
  return [
    `Copied ${files.join(', ')} to ${folder}. Next:`,
    ...unmeshed.map((file) => `  gmsh -3 ${path.join(folder, file)}`),
    `  tetraflow run ${path.join(folder, 'case.yaml')}`,
  ];
}

export function register(program: Command): void {
  program
    .command('example')
    .description('list the bundled examples, or copy one here')
    .argument('[name]', 'the example to copy')
    .option('--out <dir>', 'where to copy it (default: a folder of its name)')
    .action(async (name: string | undefined, { out }: { out?: string }) => {
      const lines = await (name === undefined ? listExamples() : copyExample(name, out));
      process.stdout.write(`${lines.join('\n')}\n`);
    });
}
