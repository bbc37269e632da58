// From a case that has the right shape to a Problem: names, expressions, and the rules that span several keys.
import { COORDINATES, parseValue } from './constants.js';
import type { Expression, VectorExpression } from '../problem/expression.js';
import { manufacturedSources } from './manufactured.js';
import type { Complain, Path } from './mistakes.js';
import { type Scope } from './parse-expression.js';
import { type Condition, type FieldExpressions, K_EPSILON, type Problem, type Scalar } from '../problem/problem.js';
import type { CaseData } from './schema.js';

export interface ForceMonitor {
  name: string;
  patches: string[];
  /** ½ ρ U² A, by which a force becomes a coefficient. */
  referenceForce?: number;
}

/** What was worked out before. */
interface Givens {
  source: string;
  time: Problem['time'];
  constants: Scope;
}

/** Keys that stand beside a species' name in the case, or in the results. */
const RESERVED = `pi k epsilon type from velocity pressure momentum flowRate intensity lengthScale
  volume rank eddyViscosity wallShear yPlus`.split(/\s+/);
/** What an inlet may give in place of a scalar's value. */
const STAND_INS = new Map([
  ['k', 'intensity'],
  ['epsilon', 'lengthScale'],
]);

class Resolver {
  private scalars: Scalar[] = [];

  constructor(
    private readonly data: CaseData,
    private readonly constants: Scope,
    private readonly complain: Complain,
  ) {}

  problem({ source, time }: Givens): Problem {
    const { data } = this;
    const { density, viscosity } = data.fluid;
    const turbulent = data.turbulence?.model === 'k-epsilon';
    if (turbulent && viscosity === 0) this.complain(['fluid', 'viscosity'], 'k-epsilon needs a viscosity above zero');
    const scalars = (this.scalars = this.listScalars(turbulent, viscosity / density));
    const exact = data.exact && this.fields('exact', data.exact);
    const given = this.fields('initial', data.initial);
    const fluid = { density, viscosity, turbulent, scalars };
    return {
      source,
      ...fluid,
      scheme: data.scheme,
      time,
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
      outputEvery: data.output.every,
      averageFrom: data.output.averageFrom,
      pressureTolerance: data.solver.pressureTolerance,
    };
  }

  forces(density: number): ForceMonitor[] {
    return Object.entries(this.data.monitors.forces).map(([name, { patches, reference }]) => {
      if (!reference) return { name, patches };
      return { name, patches, referenceForce: 0.5 * density * reference.velocity ** 2 * reference.area };
    });
  }

  /** The coordinates win over a species of the same name. */
  private field(path: Path, text: unknown, variables: string[] = COORDINATES): Expression {
    const scope = new Map([...this.constants, ...variables.map((name) => [name, name] as const)]);
    return parseValue(path, text, scope, this.complain);
  }

  private vector(path: Path, texts: unknown[], variables?: string[]): VectorExpression {
    return texts.map((text, axis) => this.field([...path, axis], text, variables)) as VectorExpression;
  }

  private listScalars(turbulent: boolean, diffusivity: number): Scalar[] {
    const species = Object.entries(this.data.species).map(([name, given]) => ({ name, ...given }));
    const means = [...RESERVED, ...Object.keys(this.data.species)].map((name) => `${name}Mean`);
    for (const { name } of species) {
      if (RESERVED.includes(name) || means.includes(name) || this.constants.has(name))
        this.complain(['species', name], 'this name is taken');
    }
    if (!turbulent) return species;
    return [
      { name: 'k', diffusivity, schmidt: K_EPSILON.sigmaK },
      { name: 'epsilon', diffusivity, schmidt: K_EPSILON.sigmaEpsilon },
      ...species,
    ];
  }

  /** What a map gives for each scalar, in the scalars' order. A laminar case ignores k and epsilon. */
  private scalarEntries(path: Path, map: Record<string, unknown>): { path: Path; given: unknown }[] {
    return this.scalars.map(({ name }) => ({
      path: [...path, name],
      given: Object.hasOwn(map, name) ? map[name] : undefined,
    }));
  }

  private fields(key: string, map: NonNullable<CaseData['exact']>): FieldExpressions {
    return {
      velocity: map.velocity && this.vector([key, 'velocity'], map.velocity),
      pressure: map.pressure === undefined ? undefined : this.field([key, 'pressure'], map.pressure),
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

  private sources(map: Exclude<CaseData['sources'], string>): Problem['sources'] {
    const variables = [...COORDINATES, ...this.scalars.map(({ name }) => name)];
    return {
      momentum: this.vector(['sources', 'momentum'], map.momentum ?? [0, 0, 0], variables),
      scalars: this.scalarEntries(['sources'], map).map(({ path, given }) => this.field(path, given ?? 0, variables)),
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
    const scalars = this.scalarEntries(path, boundary).map(({ path, given }) => {
      if (typeof given === 'object') return { flux: this.field([...path, 'flux'], (given as { flux: unknown }).flux) };
      return given === undefined ? {} : { value: this.field(path, given) };
    });
    if (boundary.type === 'outlet')
      return { name, type, scalars, pressure: this.field([...path, 'pressure'], boundary.pressure) };
    const velocity = Array.isArray(boundary.velocity)
      ? this.vector([...path, 'velocity'], boundary.velocity)
      : undefined;
    if (boundary.type !== 'inlet') {
      this.scalars.forEach((scalar, index) => {
        const { value } = scalars[index];
        if (STAND_INS.has(scalar.name) && typeof value === 'number' && value <= 0)
          this.complain([...path, scalar.name], 'must be above zero. Leave it out: the model needs no value here');
      });
      return { name, type, scalars, velocity };
    }

    const { intensity, lengthScale } = boundary;
    if ((velocity === undefined) === (boundary.flowRate === undefined))
      this.complain(path, `an inlet needs velocity or flowRate${velocity ? ', not both' : ''}`);
    this.scalars.forEach((scalar, index) => {
      const standIn = STAND_INS.get(scalar.name);
      if ('value' in scalars[index] || (standIn && boundary[standIn] !== undefined)) return;
      this.complain(path, `an inlet needs a value for ${scalar.name}${standIn ? `, or ${standIn}` : ''}`);
    });
    const flowRate =
      boundary.flowRate === undefined ? undefined : this.field([...path, 'flowRate'], boundary.flowRate, ['t']);
    return { name, type, scalars, velocity, flowRate, intensity, lengthScale };
  }
}

export function resolveCase(
  data: CaseData,
  givens: Givens,
  complain: Complain,
): { problem: Problem; forces: ForceMonitor[] } {
  const resolver = new Resolver(data, givens.constants, complain);
  const problem = resolver.problem(givens);
  return { problem, forces: resolver.forces(problem.density) };
}
