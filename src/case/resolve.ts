// From a case that has the right shape to a Problem: names, expressions, and the rules that span several keys.
import { type Expression, type VectorExpression } from './expression.js';
import { manufacturedSources } from './manufactured.js';
import { type Scope, parseExpression } from './parse-expression.js';
import { type Condition, type FieldExpressions, K_EPSILON, type Problem, type Scalar } from './problem.js';
import type { CaseData } from './schema.js';

export type Path = (string | number)[];
export type Complain = (path: Path, message: string) => void;

export interface ForceMonitor {
  name: string;
  patches: string[];
  /** ½ ρ U² A, by which a force becomes a coefficient. */
  referenceForce?: number;
}

const COORDINATES = ['x', 'y', 'z', 't'];
const RESERVED = [
  'pi',
  'k',
  'epsilon',
  'type',
  'from',
  'velocity',
  'pressure',
  'momentum',
  'flowRate',
  'intensity',
  'lengthScale',
  'volume',
  'rank',
];
const STEADY_DEFAULTS = { tolerance: 1e-5, maxIterations: 3000 };

class Resolver {
  private readonly constants = new Map<string, Expression>([['pi', Math.PI]]);
  private scalars: Scalar[] = [];

  constructor(
    private readonly data: CaseData,
    private readonly complain: Complain,
  ) {
    for (const [name, text] of Object.entries(data.constants)) {
      if (name === 'pi' || COORDINATES.includes(name)) complain(['constants', name], 'this name is taken');
      this.constants.set(name, this.parse(['constants', name], text, this.constants));
    }
  }

  problem(source: string): Problem {
    const { data } = this;
    const density = this.positive(['fluid', 'density'], data.fluid.density);
    const viscosity = this.positive(['fluid', 'viscosity'], data.fluid.viscosity, true);
    const turbulent = data.turbulence?.model === 'k-epsilon';
    if (turbulent && viscosity === 0) this.complain(['fluid', 'viscosity'], 'k-epsilon needs a viscosity above zero');
    const scalars = (this.scalars = this.listScalars(turbulent, viscosity / density));
    const exact = data.exact && this.fields('exact', data.exact);
    const given = this.fields('initial', data.initial, ['from']);
    const fluid = { density, viscosity, turbulent, scalars };
    return {
      source,
      ...fluid,
      scheme: data.scheme,
      time: this.time(),
      initial: {
        velocity: given.velocity ?? exact?.velocity,
        pressure: given.pressure ?? exact?.pressure,
        scalars: given.scalars.map((value, index) => value ?? exact?.scalars[index] ?? null),
      },
      conditions: Object.entries(data.boundaries).flatMap(
        ([name, boundary]) => this.condition(name, boundary, exact) ?? [],
      ),
      sources:
        data.sources === 'manufactured'
          ? manufacturedSources(fluid, this.completeExact(['sources'], exact))
          : this.sources(data.sources),
      exact,
      probeCount: Object.keys(data.monitors.probes).length,
      outputEvery: data.output.every === undefined ? undefined : this.positive(['output', 'every'], data.output.every),
      averageFrom: data.output.averageFrom,
      pressureTolerance: data.solver.pressureTolerance,
    };
  }

  forces(density: number): ForceMonitor[] {
    return Object.entries(this.data.monitors.forces).map(([name, { patches, reference }]) => {
      if (!reference) return { name, patches };
      const [velocity, area] = (['velocity', 'area'] as const).map((key) =>
        this.positive(['monitors', 'forces', name, 'reference', key], reference[key]),
      );
      return { name, patches, referenceForce: 0.5 * density * velocity ** 2 * area };
    });
  }

  private parse(path: Path, text: unknown, scope: Scope): Expression {
    try {
      const expression = typeof text === 'number' ? text : parseExpression(String(text), scope);
      if (typeof expression === 'number' && !Number.isFinite(expression)) throw new Error(`"${text}" is ${expression}`);
      return expression;
    } catch (error) {
      this.complain(path, (error as Error).message);
      return 1;
    }
  }

  /** The coordinates win over a species of the same name. */
  private field(path: Path, text: unknown, variables: string[] = COORDINATES): Expression {
    return this.parse(path, text, new Map([...this.constants, ...variables.map((name) => [name, name] as const)]));
  }

  private vector(path: Path, texts: unknown[], variables?: string[]): VectorExpression {
    return texts.map((text, axis) => this.field([...path, axis], text, variables)) as VectorExpression;
  }

  private positive(path: Path, text: unknown, orZero = false): number {
    const number = this.parse(path, text, this.constants) as number;
    if (number < 0 || (number === 0 && !orZero))
      this.complain(path, `must be ${orZero ? 'zero or more' : 'above zero'}, not ${number}`);
    return number;
  }

  private listScalars(turbulent: boolean, diffusivity: number): Scalar[] {
    const species = Object.entries(this.data.species).map(([name, given]) => {
      if (RESERVED.includes(name) || this.constants.has(name)) this.complain(['species', name], 'this name is taken');
      return {
        name,
        diffusivity: this.positive(['species', name, 'diffusivity'], given.diffusivity, true),
        schmidt: given.schmidt,
      };
    });
    if (!turbulent) return species;
    return [
      { name: 'k', diffusivity, schmidt: K_EPSILON.sigmaK },
      { name: 'epsilon', diffusivity, schmidt: K_EPSILON.sigmaEpsilon },
      ...species,
    ];
  }

  /** What a map gives for each scalar, in the scalars' order. A laminar case ignores k and epsilon. */
  private scalarEntries(
    path: Path,
    map: Record<string, unknown>,
    fixedKeys: string[],
  ): { path: Path; given: unknown }[] {
    const known = [...fixedKeys, ...this.scalars.map(({ name }) => name)];
    for (const key of Object.keys(map)) {
      if (![...known, 'k', 'epsilon'].includes(key))
        this.complain([...path, key], `unknown key; expected one of ${known.join(', ')}`);
    }
    return this.scalars.map(({ name }) => ({
      path: [...path, name],
      given: Object.hasOwn(map, name) ? map[name] : undefined,
    }));
  }

  private fields(key: string, map: NonNullable<CaseData['exact']>, otherKeys: string[] = []): FieldExpressions {
    return {
      velocity: map.velocity && this.vector([key, 'velocity'], map.velocity),
      pressure: map.pressure === undefined ? undefined : this.field([key, 'pressure'], map.pressure),
      scalars: this.scalarEntries([key], map, ['velocity', 'pressure', ...otherKeys]).map(({ path, given }) =>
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

  private sources(map: Exclude<CaseData['sources'], string>): Problem['sources'] {
    const variables = [...COORDINATES, ...this.scalars.map(({ name }) => name)];
    return {
      momentum: this.vector(['sources', 'momentum'], map.momentum ?? [0, 0, 0], variables),
      scalars: this.scalarEntries(['sources'], map, ['momentum']).map(({ path, given }) =>
        this.field(path, given ?? 0, variables),
      ),
    };
  }

  private condition(
    name: string,
    boundary: CaseData['boundaries'][string],
    exact?: FieldExpressions,
  ): Condition | undefined {
    const path = ['boundaries', name];
    if (boundary.type === 'periodic') return undefined;
    if (boundary.type === 'exact') {
      const { velocity, scalars } = this.completeExact(path, exact);
      return { name, type: 'inlet', velocity, scalars: scalars.map((value) => ({ value: value ?? 0 })) };
    }
    const type = boundary.type === 'symmetry' ? 'slip' : boundary.type;
    const keys = {
      inlet: ['velocity', 'flowRate', 'intensity', 'lengthScale'],
      outlet: ['pressure'],
      wall: ['velocity'],
      slip: [],
    }[type];
    const scalars = this.scalarEntries(path, boundary, ['type', ...keys]).map(({ path, given }) => {
      if (typeof given === 'object') return { flux: this.field([...path, 'flux'], (given as { flux: unknown }).flux) };
      return given === undefined ? {} : { value: this.field(path, given) };
    });
    if (boundary.type === 'outlet')
      return { name, type, scalars, pressure: this.field([...path, 'pressure'], boundary.pressure) };
    const velocity = Array.isArray(boundary.velocity)
      ? this.vector([...path, 'velocity'], boundary.velocity)
      : undefined;
    if (boundary.type !== 'inlet') return { name, type, scalars, velocity };

    const { intensity, lengthScale } = boundary;
    if ((velocity === undefined) === (boundary.flowRate === undefined))
      this.complain(path, 'an inlet needs either velocity or flowRate');
    this.scalars.forEach((scalar, index) => {
      const standIn = { k: 'intensity', epsilon: 'lengthScale' }[scalar.name as 'k'];
      if ('value' in scalars[index] || (standIn && boundary[standIn] !== undefined)) return;
      this.complain(path, `an inlet needs a value for ${scalar.name}${standIn ? `, or ${standIn}` : ''}`);
    });
    const flowRate =
      boundary.flowRate === undefined ? undefined : this.field([...path, 'flowRate'], boundary.flowRate, ['t']);
    return { name, type, scalars, velocity, flowRate, intensity, lengthScale };
  }

  /** Keys of another mode are ignored, so that `--set time.mode=…` is enough to switch. */
  private time(): Problem['time'] {
    const { time } = this.data;
    const mode = time.mode ?? (time.end === undefined ? 'steady' : 'implicit');
    if (mode === 'steady') {
      return {
        mode,
        tolerance: time.tolerance ?? STEADY_DEFAULTS.tolerance,
        maxIterations: time.maxIterations ?? STEADY_DEFAULTS.maxIterations,
      };
    }
    if (time.end === undefined) this.complain(['time'], `${mode} mode needs an end time`);
    const step = time.step === undefined ? undefined : this.positive(['time', 'step'], time.step);
    return { mode, end: this.positive(['time', 'end'], time.end ?? 1), step, cfl: time.cfl, courant: time.courant };
  }
}

export function resolveCase(
  data: CaseData,
  source: string,
  complain: Complain,
): { problem: Problem; forces: ForceMonitor[] } {
  const resolver = new Resolver(data, complain);
  const problem = resolver.problem(source);
  return { problem, forces: resolver.forces(problem.density) };
}
