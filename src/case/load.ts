import path from 'node:path';
import { InputError } from '../errors.js';
import { buildTopology } from '../mesh/topology.js';
import { variablesOf } from '../problem/expression.js';
import type { Problem } from '../problem/problem.js';
import type { Table } from '../problem/table.js';
import { conformCase } from './conform.js';
import { type Document, parseDocument } from './document.js';
import { checkBox, loadMesh } from './mesh-source.js';
import { Mistakes, type Origin, type Path, startsWith } from './mistakes.js';
import { suggest } from './names.js';
import { type Override, applyOverride, isMap, parseOverride } from './overrides.js';
import { NAME, tablesIn } from './parse-expression.js';
import { checkPatchNames, checkZoneNames } from './patches.js';
import { resolveCase } from './resolve.js';
import type { CaseData } from './schema.js';
import { readCaseText } from './text.js';
import { resolveTime } from './time.js';

/** A case file's path, or the same content as an object, whose paths are relative to the working folder. */
export type CaseInput = string | Record<string, unknown>;

export interface Case {
  name: string;
  /** The folder that the case's paths are relative to. */
  folder: string;
  data: CaseData;
  problem: Problem;
  tables: [name: string, Table][];
  origin: Origin;
  /** What is allowed, but was probably not meant. */
  warnings: string[];
  /** The vectors that were given without their z. */
  shortVectors: Path[];
}

/** A file called case.yaml takes the name of its folder. */
function nameOf(file: string): string {
  const { name, dir } = path.parse(path.resolve(file));
  return name === 'case' ? path.basename(dir) || name : name;
}

/** So that misspelt patches are reported together with the other mistakes. */
async function addMeshMistakes(data: CaseData, problem: Problem, folder: string, mistakes: Mistakes): Promise<void> {
  if (mistakes.isSpoilt(['mesh'])) return;
  const topology = await loadMesh({ data, folder })
    .then((mesh) => buildTopology(mesh))
    .catch((error: unknown) => {
      if (!(error instanceof InputError)) throw error;
      mistakes.addLine(error.message, Infinity);
    });
  if (!topology) return;
  checkZoneNames(problem, topology.volumes, mistakes.complain);
  checkPatchNames({ data, problem }, topology.patches, (at, message) => {
    // A patch's name can be wrong whatever is wrong with its condition.
    if (at.length === 2 || !mistakes.isSpoilt(at)) mistakes.add(at, message);
  });
}

/** A misspelt `--set constants.NAME` would otherwise change nothing, and say nothing. */
function warnOfIdleConstants(data: CaseData, overrides: Override[], content: unknown, mistakes: Mistakes): void {
  for (const { path: at, value } of overrides) {
    if (at.length !== 2 || at[0] !== 'constants' || value === null) continue;
    if (
      JSON.stringify(content)
        .match(NAME)!
        .filter((name) => name === at[1]).length > 1
    )
      continue;
    const others = Object.keys(data.constants).filter((name) => name !== at[1]);
    mistakes.warn(
      at,
      `nothing uses this constant. ${others.length > 0 ? suggest(at[1], others, 'The case has') : ''}`.trim(),
    );
  }
}

/** With no value on a boundary, no outlet and no reaction, nothing sets a species' level. */
function warnOfTrappedSpecies({ time, scalars, conditions, sources }: Problem, mistakes: Mistakes): void {
  if (time.mode !== 'steady' || conditions.some(({ passage }) => passage === 'free')) return;
  scalars.forEach(({ name, modelled }, n) => {
    const given = conditions.map((condition) => condition.scalars[n]);
    const read = [...variablesOf(sources.scalars[n])];
    if (modelled || given.some(({ value }) => value !== undefined)) return;
    if (scalars.some((scalar) => read.includes(scalar.name))) return;
    if (sources.scalars[n] !== 0 || given.some(({ flux = 0 }) => flux !== 0))
      mistakes.warn(
        ['species', name],
        'no boundary gives it a value, so it has a steady state only if its fluxes and sources sum to zero',
      );
  });
}

/** Without a monitor, the fluxes through the patches are what refinement is judged by. */
function checkSomethingToEstimate(
  { adapt }: CaseData,
  { monitors, scalars, conditions }: Problem,
  mistakes: Mistakes,
): void {
  const open = conditions.filter(({ passage }) => passage === 'free').length;
  if (adapt && !mistakes.any && monitors.length === 0 && open < 2 && scalars.every(({ modelled }) => modelled))
    mistakes.complain(
      ['adapt'],
      'there is nothing to judge the mesh by. Add a force, probe, patch or integral to monitors',
    );
}

export async function loadCase(input: CaseInput, settings: string[] = []): Promise<Case> {
  const file = typeof input === 'string' ? input : undefined;
  const source = file ?? 'the case';
  const document: Document =
    file === undefined
      ? { content: input, flaws: [], lineOf: () => undefined }
      : parseDocument(await readCaseText(file), file);
  if (!isMap(document.content)) {
    const found = document.content === null ? 'it is empty' : 'this is not a case';
    throw new InputError(`${source}: ${found}; expected keys such as mesh, fluid and boundaries.`);
  }
  const overrides = settings.map(parseOverride);
  const content = overrides.reduce<unknown>((changed, override) => applyOverride(changed, override), document.content);
  const { formatVersion } = document.content;
  if (typeof formatVersion === 'number' && formatVersion > 1)
    throw new InputError(`${source}: this case has formatVersion ${formatVersion}; it needs a newer tetraflow.`);

  const origin: Origin = {
    source,
    lineOf: (at) => document.lineOf(at),
    isSet: (at) => overrides.some((override) => startsWith(at, override.path)),
  };
  const mistakes = new Mistakes(origin);
  const flaws = [...document.flaws.filter((flaw) => !origin.isSet(flaw.path)), ...overrides.flatMap((o) => o.flaws)];
  for (const flaw of flaws) mistakes.spoil(flaw.path, flaw.message);
  const folder = path.dirname(file ?? '.');
  const { data, constants } = conformCase(content as Record<string, unknown>, folder, mistakes);
  checkBox(data, mistakes);
  const time = resolveTime(data, origin, mistakes);
  const problem = resolveCase(data, { source, time, constants }, mistakes.complain);
  checkSomethingToEstimate(data, problem, mistakes);
  if (mistakes.any) await addMeshMistakes(data, problem, folder, mistakes);
  mistakes.throwIfAny();
  warnOfIdleConstants(data, overrides, content, mistakes);
  warnOfTrappedSpecies(problem, mistakes);
  const { warnings, shortVectors } = mistakes;
  return {
    name: file ? nameOf(file) : 'case',
    folder,
    data,
    problem,
    tables: tablesIn(constants),
    origin,
    warnings,
    shortVectors,
  };
}
