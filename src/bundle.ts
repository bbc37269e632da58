// A process loads its code as one file that the build has compiled, which is several times sooner than its modules.
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { Script } from 'node:vm';

/** The modules that processes start from. */
export const ENTRIES = ['cli/main', 'rank/invited'] as const;
type Entry = (typeof ENTRIES)[number];

interface Program {
  main(): Promise<void>;
}

/** A bundle is the text of such a function. */
type Bundle = (require: NodeJS.Require, module: { exports?: Program }, distUrl: string) => void;

/** Bytecode suits only the release of Node that made it. Any other compiles the source. */
export function filesOf(entry: Entry): { source: string; bytecode: string } {
  const stem = fileURLToPath(new URL(`bundles/${entry.replace('/', '-')}`, import.meta.url));
  return { source: `${stem}.js`, bytecode: `${stem}.${process.version}-${process.platform}-${process.arch}.bin` };
}

export function compileBundle(entry: Entry): Script {
  const { source, bytecode } = filesOf(entry);
  const cachedData = existsSync(bytecode) ? readFileSync(bytecode) : undefined;
  return new Script(readFileSync(source, 'latin1'), { filename: source, cachedData });
}

/** TETRAFLOW_UNBUNDLED takes the modules instead, for a debugger or a test that reaches into them. */
export async function loadProgram(entry: Entry): Promise<Program> {
  if (process.env.TETRAFLOW_UNBUNDLED) return import(`./${entry}.js`) as Promise<Program>;
  const module: { exports?: Program } = {};
  (compileBundle(entry).runInThisContext() as Bundle)(createRequire(import.meta.url), module, import.meta.url);
  return module.exports!;
}
