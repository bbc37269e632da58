// Walks what the user wrote beside the schema. It mends what has one meaning (letter case, numbers in quotes or as
// expressions), explains the rest, and leaves a case of the right shape, so that the later checks can run as well.
import * as z from 'zod';
import { quote } from '../errors.js';
import type { Expression } from '../problem/expression.js';
import type { Path } from '../problem/reader.js';
import type { Table } from '../problem/table.js';
import { TURBULENCE_TYPES } from '../solver/models/types.js';
import { defineNames, parseValue } from './constants.js';
import type { Mistakes } from './mistakes.js';
import { RESERVED, fold, guessName, matchName, suggest, shadowingKey } from './names.js';
import { isMap } from './overrides.js';
import type { Scope } from './parse-expression.js';
import { type CaseData, caseSchema, tableSchema } from './schema.js';
import { loadTable } from './tables.js';

type Schema = z.core.$ZodType;

/** They take the place of required values that are missing or spoilt. */
const STAND_INS: unknown[] = [1, {}, '?', [1, 1, 1], { diffusivity: 1 }, { viscosity: 1 }, { type: 'wall' }];

function unwrap(schema: Schema): Schema {
  const wrapped = schema instanceof z.ZodOptional || schema instanceof z.ZodDefault || schema instanceof z.ZodPrefault;
  return wrapped ? unwrap(schema.def.innerType) : schema;
}

function accepts(schema: Schema, value: unknown): boolean {
  return z.safeParse(schema, value).success;
}

function wordsOf(schema: Schema): unknown[] {
  return schema instanceof z.ZodEnum ? schema.options : schema instanceof z.ZodLiteral ? [...schema.values] : [];
}

function keysOf(schema: Schema): string[] {
  const inner = unwrap(schema);
  if (inner instanceof z.ZodUnion) return [...new Set(inner.options.flatMap(keysOf))];
  return inner instanceof z.ZodObject ? Object.keys(inner.shape) : [];
}

function expectation(schema: Schema): string {
  if (schema instanceof z.ZodDiscriminatedUnion) return 'a map such as {type: wall}';
  if (schema instanceof z.ZodUnion) return [...new Set(schema.options.map(expectation))].join(' or ');
  if (schema instanceof z.ZodObject) return `a map with ${keysOf(schema).join(', ')}`;
  if (schema instanceof z.ZodRecord) return 'a map of names';
  if (schema instanceof z.ZodTuple) return schema.meta()?.title ?? 'a list of three, such as [1, 0, 0]';
  if (schema instanceof z.ZodArray) return 'a list';
  if (schema instanceof z.ZodString) return schema.meta()?.title ?? 'text';
  return wordsOf(schema).join(' or ') || 'a number';
}

function describe(given: unknown): string {
  if (Array.isArray(given)) return `a list of ${given.length}`;
  if (given === null || given === undefined) return 'nothing';
  return isMap(given) ? 'a map' : typeof given === 'string' ? quote(given) : String(given);
}

function describeIssue(issue: z.core.$ZodIssue): string {
  if (issue.code === 'too_small') return `must be ${issue.inclusive ? 'at least' : 'above'} ${issue.minimum}`;
  if (issue.code === 'too_big') return `must be ${issue.inclusive ? 'at most' : 'below'} ${issue.maximum}`;
  return `must be a ${'expected' in issue && issue.expected === 'int' ? 'whole' : 'finite'} number`;
}

/** A case may keep the values for another turbulence model than its own. */
const MODEL_SCALARS = TURBULENCE_TYPES.flatMap(({ scalars }) => scalars.map(({ name }) => name));

class Conformer {
  species: string[] = [];
  readonly constants = new Map<string, Expression>();

  /** Whether the mesh is a file, which may be 2D. */
  mayBePlane = false;

  constructor(private readonly mistakes: Mistakes) {}

  /** What is given, made to fit the schema; undefined if it cannot be. */
  conform(wrapped: Schema, given: unknown, path: Path): unknown {
    const schema = unwrap(wrapped);
    if (this.mistakes.isWithinSpoilt(path)) return undefined;
    const map = given === null ? {} : isMap(given) ? given : undefined;
    if (schema instanceof z.ZodUnion) {
      const option = map ? this.chooseMap(schema, map, path) : this.chooseValue(schema, given);
      if (option) return this.conform(option, given, path);
      if (map && schema instanceof z.ZodDiscriminatedUnion) return undefined;
    }
    if (map && schema instanceof z.ZodObject) return this.object(schema, map, path);
    if (map && schema instanceof z.ZodRecord) return this.record(schema.valueType, map, path);
    if (schema instanceof z.ZodTuple && Array.isArray(given)) return this.tuple(schema, given, path);
    if (schema instanceof z.ZodArray && !map) {
      const items = [given].flat().map((item, index) => this.conform(schema.element, item, [...path, index]));
      if (items.length === 0 && !accepts(schema, items)) return this.mistakes.spoil(path, 'the list is empty');
      return items.includes(undefined) ? undefined : items;
    }
    const simple = typeof given === 'number' || (typeof given === 'string' && given.trim() !== '');
    if (simple && schema instanceof z.ZodNumber) return this.number(schema, given, path);
    if (simple && schema instanceof z.ZodString) return String(given);
    const words = wordsOf(schema);
    const word = map ? undefined : words.find((candidate) => fold(String(candidate)) === fold(describeWord(given)));
    if (word !== undefined) return word;
    if (simple && schema instanceof z.ZodEnum) {
      const advice = [suggest(String(given), words as string[]), schema.meta()?.$comment ?? []].flat().join(' ');
      return this.mistakes.spoil(path, `${describe(given)} is not known. ${advice}`);
    }
    return this.mistakes.spoil(path, `expected ${expectation(schema)}, found ${describe(given)}`);
  }

  private chooseValue({ options }: z.ZodUnion, given: unknown): Schema | undefined {
    if (Array.isArray(given)) return options.find((option) => option instanceof z.ZodTuple);
    const kind = typeof given === 'string' && this.isConstant(given) ? 'number' : typeof given;
    const ofKind = (type: string): Schema | undefined => options.find((option) => option._zod.def.type === type);
    return (
      options.find((option) =>
        wordsOf(option)
          .map(String)
          .includes(fold(String(given))),
      ) ?? (given === '' ? undefined : (ofKind(kind) ?? ofKind(typeof given)))
    );
  }

  private isConstant(text: string): boolean {
    let constant = true;
    parseValue([], text, this.constants, () => (constant = false));
    return constant;
  }

  private chooseMap(union: z.ZodUnion, map: Record<string, unknown>, path: Path): Schema | undefined {
    const options = union.options.filter((option) => option instanceof z.ZodObject);
    const keys = Object.keys(map);
    if (!(union instanceof z.ZodDiscriminatedUnion))
      return options.find((option) => keys.some((key) => guessName(key, keysOf(option)))) ?? options[0];
    const types = options.flatMap((option) => wordsOf(option.shape.type)) as string[];
    const key = matchName('type', keys) ?? guessName('type', keys);
    if (key === undefined) return this.mistakes.spoil(path, `needs a type, one of: ${types.join(', ')}`);
    if (key.includes(':')) return this.mistakes.spoil(path, `${quote(key)} needs a space after the colon`);
    // After a misspelt type, the other keys are checked as those of the likely one.
    const type = this.conform(z.enum(types), map[key], [...path, key]) ?? guessName(describeWord(map[key]), types);
    return options.find((option) => wordsOf(option.shape.type).includes(type));
  }

  private number(schema: z.ZodNumber, given: number | string, path: Path): number | undefined {
    const value = parseValue(path, given, this.constants, (at, message) => this.mistakes.spoil(at, message));
    const { data, error } = schema.safeParse(value);
    return error ? this.mistakes.spoil(path, `${describeIssue(error.issues[0])}, not ${value}`) : data;
  }

  private tuple(tuple: z.ZodTuple, given: unknown[], path: Path): unknown[] | undefined {
    const schemas = tuple.def.items;
    const unclosed = (item: unknown): boolean =>
      typeof item === 'string' && item.split('(').length > item.split(')').length;
    if ((given.length > schemas.length && given.some(unclosed)) || given.some(isMap))
      return this.mistakes.spoil(path, 'in a list, put quotes around an expression that holds a comma or a colon');
    if (schemas.length !== 3 && given.length !== schemas.length)
      return this.mistakes.spoil(path, `expected ${expectation(tuple)}, found ${describe(given)}`);
    if (schemas.length === 3 && given.length === 2 && this.mayBePlane) {
      this.mistakes.shortVectors.push(path);
      return this.tuple(tuple, [...given, 0], path);
    }
    if (given.length !== schemas.length)
      return this.mistakes.spoil(path, `expected three values parted by commas, for x, y and z; found ${given.length}`);
    const items = schemas.map((schema, index) => this.conform(schema, given[index], [...path, index]));
    return items.includes(undefined) ? undefined : items;
  }

  private record(schema: Schema, map: Record<string, unknown>, path: Path): Record<string, unknown> {
    const entries = Object.entries(map).flatMap(([name, given]) => {
      if (name === '__proto__' || name === '')
        return this.mistakes.spoil([...path, name], 'this cannot be a name') ?? [];
      if (given === undefined) return [];
      const value = this.conform(schema, given, [...path, name]) ?? STAND_INS.find((value) => accepts(schema, value));
      return value === undefined ? [] : [[name, value] as const];
    });
    return Object.fromEntries(entries);
  }

  private object(schema: z.ZodObject, map: Record<string, unknown>, path: Path): Record<string, unknown> | undefined {
    const { shape, catchall } = schema.def;
    const schemas = new Map<string, Schema>(Object.entries(shape));
    const shadowed = new Set<string>();
    if (catchall && !(catchall instanceof z.ZodNever)) {
      for (const name of MODEL_SCALARS) if (!matchName(name, this.species)) schemas.set(name, catchall);
      for (const name of this.species) {
        if (Object.hasOwn(shape, name) && (RESERVED.includes(name) || !accepts(shape[name], undefined))) continue;
        if (Object.hasOwn(shape, name)) shadowed.add(name);
        schemas.set(name, catchall);
      }
    }
    const given = this.rekey(map, [...schemas.keys()], path);
    const result = new Map<string, unknown>();
    let whole = true;
    for (const [key, inner] of schemas) {
      const required = Object.hasOwn(shape, key) && !shadowed.has(key) && !accepts(inner, undefined);
      if (required && !given.has(key)) this.mistakes.spoil([...path, key], `missing; expected ${expectation(inner)}`);
      let value = given.has(key) ? this.conform(inner, given.get(key), [...path, key]) : undefined;
      if (required) value ??= [...wordsOf(inner), ...STAND_INS].find((standIn) => accepts(inner, standIn));
      if (value !== undefined) result.set(shadowed.has(key) ? shadowingKey(key) : key, value);
      else if (required) whole = false;
    }
    return whole ? Object.fromEntries(result) : undefined;
  }

  /** The values by their keys' proper names. A misspelt key counts as the likely one, which is then not missing too. */
  rekey(map: Record<string, unknown>, known: string[], path: Path): Map<string, unknown> {
    const values = new Map<string, unknown>();
    const strangers: string[] = [];
    for (const [key, value] of Object.entries(map)) {
      if (value === undefined) continue;
      const name = matchName(key, known);
      if (name === undefined) strangers.push(key);
      else if (values.has(name)) this.mistakes.add([...path, key], `${name} is given twice`);
      else values.set(name, value);
    }
    for (const key of strangers) {
      const guess = guessName(key, known);
      if (guess !== undefined && key.includes(':'))
        this.mistakes.spoil([...path, guess], `${quote(key)} needs a space after the colon`);
      else this.mistakes.add([...path, key], `unknown key. ${adviseOnKey(key, known, path)}`);
      if (guess !== undefined && !values.has(guess)) values.set(guess, map[key]);
    }
    return values;
  }
}

function describeWord(given: unknown): string {
  return typeof given === 'object' ? '' : String(given);
}

function adviseOnKey(key: string, known: string[], path: Path): string {
  const sections = Object.entries(caseSchema.shape);
  const homes = sections.filter(([, schema]) => keysOf(schema).includes(key)).map(([name]) => name);
  if (guessName(key, known) === undefined) {
    if (path.length > 0 && Object.hasOwn(caseSchema.shape, key)) return 'It belongs at the top level, not indented.';
    if (path.length === 0 && homes.length > 0) return `It belongs, indented, under ${homes.join(' or ')}.`;
  }
  return suggest(key, known);
}

/** The case with its defaults filled in, and its constants and tables. If there were mistakes, parts of it are stand-ins. */
export function conformCase(
  content: Record<string, unknown>,
  folder: string,
  mistakes: Mistakes,
): { data: CaseData; constants: Scope } {
  const conformer = new Conformer(mistakes);
  const { shape } = caseSchema;
  // The rest is read in the light of the constants, the tables and the species.
  const sections = conformer.rekey(content, Object.keys(shape), []);
  const texts = conformer.conform(shape.constants, sections.get('constants') ?? null, ['constants']);
  const tables = sections.get('tables');
  const entries = isMap(tables) ? tables : {};
  const load = (name: string): Table => {
    const path = ['tables', name];
    const entry = tableSchema.safeParse(conformer.conform(tableSchema, entries[name], path)).data;
    return loadTable(path, mistakes.isSpoilt(path) ? undefined : entry, folder, mistakes.complain);
  };
  const { constants } = conformer;
  defineNames(constants, isMap(texts) ? texts : {}, { entries, load }, mistakes.complain);
  const mesh = sections.get('mesh');
  conformer.mayBePlane = !isMap(mesh) || matchName('box', Object.keys(mesh)) === undefined;
  const species = sections.get('species');
  conformer.species = Object.keys(isMap(species) ? species : {});
  return { data: caseSchema.parse(conformer.conform(caseSchema, Object.fromEntries(sections), [])), constants };
}
