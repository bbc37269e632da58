// From a case that has the right shape to a Problem: names, expressions, and the rules that span several keys.
import type { Expression, VectorExpression } from '../problem/expression.js';
import type {
  Condition,
  FieldExpressions,
  MonitorSpec,
  Problem,
  Scalar,
  ScalarCondition,
  Sources,
} from '../problem/problem.js';
import { type EntryReader, type InflowKeys, type Path, VELOCITY_NAMES, flowVariable } from '../problem/reader.js';
import { BOUNDARY_TYPES } from '../solver/boundaries/types.js';
import type { TurbulenceType } from '../solver/models/model.js';
import { TURBULENCE_TYPES, VISCOSITY_TYPES } from '../solver/models/types.js';
import { MONITOR_KINDS } from '../solver/monitors/kinds.js';
import { COORDINATES, parseValue } from './constants.js';
import { manufacturedSources } from './manufactured.js';
import type { Complain } from './mistakes.js';
import { RESERVED, shadowingKey } from './names.js';
import type { Scope } from './parse-expression.js';
import { type CaseData, KEYS } from './schema.js';
import { addZoneSources, readZone } from './zones.js';

/** What was worked out before. */
interface Givens {
  source: string;
  time: Problem['time'];
  constants: Scope;
}

class Resolver {
  private readonly model?: TurbulenceType;
  private scalars: Scalar[] = [];
  private exact?: FieldExpressions;

  constructor(
    private readonly data: CaseData,
    private readonly constants: Scope,
    private readonly complain: Complain,
  ) {
    this.model = TURBULENCE_TYPES.find(({ name }) => name === data.turbulence?.model);
  }

  problem({ source, time }: Givens): Problem {
    const { data } = this;
    const { density } = data.fluid;
    const species = (this.scalars = this.listSpecies());
    const { viscosity, viscosityModel } = this.viscosity();
    const modelled = (this.model?.scalars ?? []).map(({ name, schmidt }) => ({
      name: Object.hasOwn(data.species, name) ? `${name}Turbulent` : name,
      diffusivity: viscosity / density,
      schmidt,
      modelled: true,
    }));
    const scalars = (this.scalars = [...modelled, ...species]);
    const exact = (this.exact = data.exact && this.fields('exact', data.exact));
    const given = this.fields('initial', data.initial);
    const fluid = { density, viscosity, viscosityModel, turbulence: this.model?.name, scalars };
    const zones = Object.entries(data.zones).map(([name, zone]) => {
      const sources = zone.sources && this.sources(['zones', name, 'sources'], zone.sources);
      if (sources && data.sources === 'manufactured')
        this.complain(['zones', name, 'sources'], 'manufactured sources leave no room for others');
      return readZone(name, zone, sources, this.reader(['zones', name]));
    });
    const conditions = Object.entries(data.boundaries).flatMap(([name, entry]) => this.condition(name, entry) ?? []);
    this.checkModel(time, conditions);
    return {
      source,
      ...fluid,
      resolvesEddies: this.model?.resolvesEddies,
      scheme: data.scheme,
      time,
      initial: {
        velocity: given.velocity ?? exact?.velocity ?? conditions.find(({ stream }) => stream)?.velocity,
        pressure: given.pressure ?? exact?.pressure,
        scalars: given.scalars.map((value, index) => value ?? exact?.scalars[index] ?? null),
      },
      conditions,
      zones: zones.length > 0 ? zones : undefined,
      sources:
        data.sources === 'manufactured'
          ? manufacturedSources({ ...fluid, zones }, this.completeExact(['sources'], exact))
          : addZoneSources(this.sources(['sources'], data.sources), zones),
      exact,
      monitors: this.monitors(),
      outputEvery: data.output.every,
      averageFrom: data.output.averageFrom,
      outputFields: data.output.fields && [...new Set(data.output.fields)],
      pressureTolerance: data.solver.pressureTolerance,
    };
  }

  private checkModel({ mode }: Problem['time'], conditions: Condition[]): void {
    const { model, data, complain } = this;
    if (!model) return;
    if (!model.modes.includes(mode))
      complain(['turbulence', 'model'], `${model.name} needs the time mode ${model.modes.join(' or ')}, not ${mode}`);
    if (data.sources !== 'manufactured') return;
    if (!model.exactTerms) complain(['sources'], `cannot be manufactured for ${model.name}`);
    if (model.needsWallDistance && conditions.some(({ solid }) => solid) && this.exact?.wallDistance === undefined)
      complain(['sources'], `with walls, ${model.name} needs exact.wallDistance`);
  }

  private viscosity(): Pick<Problem, 'viscosity' | 'viscosityModel'> {
    const path = ['fluid', 'viscosity'];
    const given = this.data.fluid.viscosity;
    const type = VISCOSITY_TYPES.find((candidate) => candidate.keys(KEYS).safeParse(given).success)!;
    const { uniform, ...settings } = type.read(given, this.reader(path));
    if (this.model && !uniform)
      this.complain(
        path,
        `${this.model.name} needs a ${uniform === 0 ? 'viscosity above zero' : 'constant viscosity'}`,
      );
    return { viscosity: uniform ?? 0, viscosityModel: { type: type.name, ...settings } };
  }

  private monitors(): MonitorSpec[] {
    return MONITOR_KINDS.flatMap((kind) =>
      Object.entries(this.data.monitors[kind.key]).map(([name, given]) => ({
        kind: kind.key,
        name,
        ...kind.read(given, this.reader(['monitors', kind.key, name])),
      })),
    );
  }

  /** These as a scope. A constant wins over a scalar of the model, unless that name has always been reserved. */
  private variables(names: string[]): (readonly [string, string])[] {
    return names.filter((name) => RESERVED.includes(name) || !this.constants.has(name)).map((name) => [name, name]);
  }

  /** The coordinates win over a species of the same name. */
  private field(path: Path, text: unknown, variables: string[] = COORDINATES): Expression {
    const scope = new Map([...this.constants, ...this.variables(variables)]);
    return parseValue(path, text, scope, this.complain);
  }

  private vector(path: Path, texts: unknown[], variables?: string[]): VectorExpression {
    return texts.map((text, axis) => this.field([...path, axis], text, variables)) as VectorExpression;
  }

  private listSpecies(): Scalar[] {
    const species = Object.entries(this.data.species).map(([name, given]) => ({ name, ...given }));
    const means = [...RESERVED, ...Object.keys(this.data.species)].map((name) => `${name}Mean`);
    for (const { name } of species) {
      if (RESERVED.includes(name) || means.includes(name) || this.constants.has(name))
        this.complain(['species', name], 'this name is taken');
    }
    return species;
  }

  /** What a map gives for each scalar, in the scalars' order. Those of another model are ignored. */
  private scalarEntries(path: Path, map: Record<string, unknown>): { path: Path; given: unknown }[] {
    return this.scalars.map(({ name }) => ({
      path: [...path, name],
      given: map[shadowingKey(name)] ?? (Object.hasOwn(map, name) ? map[name] : undefined),
    }));
  }

  private fields(key: string, map: NonNullable<CaseData['exact']>): FieldExpressions {
    return {
      velocity: map.velocity && this.vector([key, 'velocity'], map.velocity),
      pressure: map.pressure === undefined ? undefined : this.field([key, 'pressure'], map.pressure),
      wallDistance: map.wallDistance === undefined ? undefined : this.field([key, 'wallDistance'], map.wallDistance),
      scalars: this.scalarEntries([key], map).map(({ path, given }) =>
        given === undefined ? null : this.field(path, given),
      ),
    };
  }

  private completeExact(path: Path, exact: FieldExpressions | undefined): FieldExpressions {
    const missing = [
      ...(exact?.velocity ? [] : ['velocity']),
      ...this.scalars.filter((_, i) => (exact?.scalars[i] ?? null) === null).map(({ name }) => name),
    ];
    if (missing.length > 0) this.complain(path, `needs ${missing.map((name) => `exact.${name}`).join(', ')}`);
    return exact ?? { scalars: this.scalars.map(() => 1) };
  }

  private sources(at: Path, map: Exclude<CaseData['sources'], string>): Sources {
    const read = (path: Path, given: unknown): Expression =>
      this.reader([]).fieldExpression(path, given ?? 0, VELOCITY_NAMES);
    return {
      momentum: [0, 1, 2].map((axis) => read([...at, 'momentum', axis], map.momentum?.[axis])) as VectorExpression,
      scalars: this.scalarEntries(at, map).map(({ path, given }) => read(path, given)),
    };
  }

  private condition(name: string, given: CaseData['boundaries'][string]): Condition | undefined {
    const type = BOUNDARY_TYPES.find((candidate) => candidate.keys(KEYS).safeParse(given).success)!;
    const settings = type.read(given, this.reader(['boundaries', name], given));
    return settings && { name, type: type.name, ...settings };
  }

  private scalarConditions(path: Path, entry: Record<string, unknown>): ScalarCondition[] {
    return this.scalarEntries(path, entry).map(({ path, given }, n) => {
      if (typeof given !== 'object') return given === undefined ? {} : { value: this.field(path, given) };
      const read = (key: string): Expression => this.field([...path, key], (given as Record<string, unknown>)[key]);
      if ('flux' in given!) return { flux: read('flux') };
      const transfer = read('transfer');
      if (typeof transfer === 'number' && transfer < 0)
        this.complain([...path, 'transfer'], `must be at least 0, not ${transfer}`);
      if (this.scalars[n].modelled) this.complain(path, 'only a species can have a transfer coefficient');
      return { value: read('ambient'), transfer };
    });
  }

  private inflow(path: Path, entry: Record<string, unknown>): ReturnType<EntryReader['inflow']> {
    const scalars = this.scalarConditions(path, entry);
    this.scalars.forEach(({ name }, index) => {
      const standIns = this.model?.scalars[index]?.standIns ?? [];
      if ('value' in scalars[index] || standIns.some((keys) => keys.every((key) => entry[key] !== undefined))) return;
      const others = standIns.map((keys) => `, or ${keys.join(' and ')}`).join('');
      this.complain(path, `an inlet needs a value for ${name}${others}`);
    });
    return { scalars, ...this.turbulence(path, entry) };
  }

  private turbulence(path: Path, { intensity, lengthScale, viscosityRatio }: InflowKeys): InflowKeys {
    if (lengthScale && viscosityRatio) this.complain(path, 'give lengthScale or viscosityRatio, not both');
    return { intensity, lengthScale, viscosityRatio };
  }

  private reader(at: Path, entry: Record<string, unknown> = {}): EntryReader {
    const { scalars, constants, complain } = this;
    const own = this.variables([...COORDINATES, ...scalars.map(({ name }) => name)]);
    return {
      density: this.data.fluid.density,
      scalars,
      complain: (path, message) => complain([...at, ...path], message),
      expression: (path, given, variables) => this.field([...at, ...path], given, variables),
      fieldExpression(path, given, names) {
        const scope = new Map([...names.map((name) => [name, flowVariable(name)] as const), ...constants, ...own]);
        return parseValue([...at, ...path], given, scope, complain);
      },
      vector: (path, given) => given && this.vector([...at, ...path], given),
      scalarConditions: () => {
        const conditions = this.scalarConditions(at, entry);
        conditions.forEach(({ value }, index) => {
          if (scalars[index].modelled && typeof value === 'number' && value <= 0)
            complain([...at, scalars[index].name], 'must be above zero. Leave it out: the model needs no value here');
        });
        return conditions;
      },
      inflow: () => this.inflow(at, entry),
      turbulence: () => this.turbulence(at, entry),
      roughWalls: this.model?.roughWalls,
      exact: () => this.completeExact(at, this.exact),
    };
  }
}

export function resolveCase(data: CaseData, givens: Givens, complain: Complain): Problem {
  return new Resolver(data, givens.constants, complain).problem(givens);
}
