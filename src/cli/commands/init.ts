import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { type Command, InvalidArgumentError } from 'commander';
import { InputError, describeFileError, printable } from '../../errors.js';

interface InitFlags {
  out: string;
  scale?: number;
  overwrite?: boolean;
}

function positiveNumber(text: string): number {
  if (!(Number(text) > 0 && Number(text) < Infinity)) throw new InvalidArgumentError('Expected a number above zero.');
  return Number(text);
}

/** Only somebody at a terminal is waited for. */
async function askScale(doubt: string): Promise<number | undefined> {
  if (!process.stdin.isTTY || !process.stderr.isTTY) {
    process.stderr.write(`warning: ${doubt} If so, give --scale 0.001, or set that scale in the case.\n`);
    return undefined;
  }
  const { createInterface } = await import('node:readline');
  const terminal = createInterface({ input: process.stdin, output: process.stderr, terminal: false });
  process.stderr.write(`${doubt} [y/N] `);
  const { value: answer = '' } = (await terminal[Symbol.asyncIterator]().next()) as { value?: string };
  terminal.close();
  return /^\s*y/i.test(answer) ? 0.001 : undefined;
}

async function initCase(mesh: string, { out, scale: given, overwrite }: InitFlags): Promise<void> {
  const printing = out === '-';
  if (path.resolve(out) === path.resolve(mesh)) throw new InputError(`${out}: the case cannot replace its own mesh.`);
  if (!printing && !overwrite && existsSync(out))
    throw new InputError(`${out} exists already. Choose another file with --out, or replace it with --overwrite.`);
  const [{ readMesh, scaleMesh }, { buildTopology }, { doubtOnScale, writeStarter }] = await Promise.all([
    import('../../mesh/formats/read.js'),
    import('../../mesh/topology.js'),
    import('../../case/starter.js'),
  ]);
  const read = await readMesh(mesh, given);
  const topology = buildTopology(read);
  const doubt = given === undefined && read.unit === undefined && doubtOnScale(topology);
  const scale = given ?? read.unit ?? (doubt ? await askScale(doubt) : undefined);
  if (given === undefined) scaleMesh(topology, scale);
  const relative = path.relative(path.dirname(out), mesh) || '.';
  const named = path.isAbsolute(mesh) && relative.startsWith('..') ? mesh : relative;
  const { text, guesses } = writeStarter(topology, named.split(path.sep).join('/'), scale);
  for (const note of topology.notes) process.stderr.write(`warning: ${note}\n`);
  if (printing) return void process.stdout.write(text);
  try {
    mkdirSync(path.dirname(out), { recursive: true });
    writeFileSync(out, text, { flag: overwrite ? 'w' : 'wx' });
  } catch (error) {
    throw new InputError(`${out}: cannot write the case: ${describeFileError(error)}.`);
  }
  const lines = [
    `Wrote ${out}, with these conditions:`,
    ...[...guesses].map(([name, type]) => `  ${printable(name)}: ${type}`),
  ];
  if (topology.volumes.length > 0)
    lines.push(`Volume groups, for zones: ${topology.volumes.map(({ name }) => printable(name)).join(', ')}`);
  if (![...guesses.values()].includes('inlet'))
    lines.push('The mesh shows no inlet and outlet, so nothing drives the flow yet.');
  process.stdout.write(`${lines.join('\n')}\nSet the fluid and the boundaries in it, then: tetraflow run ${out}\n`);
}

export function register(program: Command): void {
  program
    .command('init')
    .description("write a commented case file for a mesh's patches")
    .argument('<mesh>', 'a Gmsh, SU2, Fluent, CGNS, MED, UNV or VTU file, or an OpenFOAM case')
    .option('--out <file>', 'the case file to write, or - for standard output', 'case.yaml')
    .option('--scale <factor>', 'multiplies the coordinates: 0.001 for millimetres', positiveNumber)
    .option('--overwrite', 'replace the case file if it exists')
    .action(initCase);
}
