import { readFile } from 'node:fs/promises';
import path from 'node:path';
import YAML from 'yaml';
import { InputError, describeFileError, messageOf } from '../errors.js';
import type { Problem } from './problem.js';
import { type ForceMonitor, type Path, resolveCase } from './resolve.js';
import { type CaseData, caseSchema } from './schema.js';

/** A case file's path, or the same content as an object, whose paths are relative to the working folder. */
export type CaseInput = string | Record<string, unknown>;

export interface Case {
  name: string;
  /** The folder that the case's paths are relative to. */
  folder: string;
  data: CaseData;
  problem: Problem;
  forces: ForceMonitor[];
}

async function readCaseFile(file: string): Promise<unknown> {
  const text = await readFile(file, 'utf8').catch((error: unknown) => {
    throw new InputError(`${file}: cannot read the case: ${describeFileError(error)}.`);
  });
  return parseYaml(text, file);
}

function parseYaml(text: string, source: string): unknown {
  try {
    return YAML.parse(text, { logLevel: 'error' });
  } catch (error) {
    throw new InputError(`${source}: ${messageOf(error)}`);
  }
}

/** Applies `a.b=VALUE`. */
function override(content: Record<string, unknown>, setting: string): void {
  const [, dotted, text] = /^([^=]+)=(.*)$/s.exec(setting) ?? [];
  const keys = dotted?.split('.') ?? [];
  if (keys.length === 0 || keys.includes('__proto__'))
    throw new InputError(`--set ${setting}: expected key=value, such as time.end=2.`);
  let map = content;
  for (const key of keys.slice(0, -1)) {
    if (!Object.hasOwn(map, key) || typeof map[key] !== 'object' || map[key] === null) map[key] = {};
    map = map[key] as Record<string, unknown>;
  }
  const value = parseYaml(text, `--set ${dotted}`);
  if (value === null) delete map[keys.at(-1)!];
  else map[keys.at(-1)!] = value;
}

/** A file called case.yaml takes the name of its folder. */
function nameOf(file: string): string {
  const { name, dir } = path.parse(path.resolve(file));
  return name === 'case' ? path.basename(dir) || name : name;
}

export async function loadCase(input: CaseInput, settings: string[] = []): Promise<Case> {
  const file = typeof input === 'string' ? input : undefined;
  const source = file ?? 'the case';
  const content = file === undefined ? structuredClone(input) : await readCaseFile(file);
  if (typeof content !== 'object' || content === null)
    throw new InputError(`${source}: expected a case, with keys such as mesh and fluid.`);
  for (const setting of settings) override(content as Record<string, unknown>, setting);

  const mistakes: string[] = [];
  const complain = (at: Path, message: string): void =>
    void mistakes.push(`${source}: ${at.join('.') || 'top level'}: ${message}`);
  const parsed = caseSchema.safeParse(content);
  for (const issue of parsed.error?.issues ?? []) complain(issue.path as Path, issue.message);
  const resolved = parsed.data && resolveCase(parsed.data, source, complain);
  if (!resolved || mistakes.length > 0) throw new InputError(mistakes.join('\n'));
  return { name: file ? nameOf(file) : 'case', folder: path.dirname(file ?? '.'), data: parsed.data!, ...resolved };
}
