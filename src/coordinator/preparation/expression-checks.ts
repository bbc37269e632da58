// Evaluates a case's expressions where the solver will, to find values that are not numbers before a run does.
import { COORDINATES } from '../../case/constants.js';
import type { Case } from '../../case/load.js';
import type { Complain, Mistakes } from '../../case/mistakes.js';
import { outsideZones } from '../../case/zones.js';
import { formatPoint } from '../../errors.js';
import { EDGE_MIDPOINTS, FACE_CORNERS } from '../../mesh/mesh.js';
import type { Topology } from '../../mesh/topology.js';
import { type Strided, compile } from '../../problem/compile.js';
import { type Expression, variablesOf } from '../../problem/expression.js';
import type { FieldExpressions, Problem, Sources } from '../../problem/problem.js';
import { type Path, VELOCITY_NAMES, flowVariable } from '../../problem/reader.js';
import type { SideTable } from './side-table.js';

export interface Layout {
  topology: Topology;
  conditionOfSide: SideTable;
  zoneShares: Uint8Array[];
}

/** Points on a face, by the weights of its corners. */
const CENTRE = [[1 / 3, 1 / 3, 1 / 3]];
const CORNERS = [0, 1, 2].map((corner) => [0, 1, 2].map((k) => Number(k === corner)));
/** Shares of the run. They are not round, since a run need not meet a round time at which an expression is 0/0. */
const LATER = [0.1237, 0.2519, 0.3761, 0.5023, 0.6247, 0.7507, 0.8761, 1 - 1e-9];
const FACES_SAMPLED_LATER = 2000;

interface Use {
  path: Path;
  expression: Expression;
  /** Whose faces it is evaluated on; without one, every face, or those of a zone. */
  condition?: number;
  zone?: number;
  weights: number[][];
  atStartOnly?: boolean;
  least?: number;
}

/** Every expression of the problem that is not a plain number. */
function listUses(problem: Problem): Use[] {
  const uses: Use[] = [];
  const add = (path: Path, given: Expression | null | undefined, where: Omit<Use, 'path' | 'expression'>): void => {
    // The initial state shares the exact solution's expressions.
    const known = uses.some((use) => use.expression === given && use.path[0] === 'exact' && path[0] === 'initial');
    if (given && typeof given !== 'number' && !known) uses.push({ path, expression: given, ...where });
  };
  const addFields = (key: string, fields?: FieldExpressions, atStartOnly = false): void => {
    fields?.velocity?.forEach((given, axis) => add([key, 'velocity', axis], given, { weights: CENTRE, atStartOnly }));
    add([key, 'pressure'], fields?.pressure, { weights: CORNERS, atStartOnly });
    problem.scalars.forEach(({ name }, n) => add([key, name], fields?.scalars[n], { weights: CENTRE, atStartOnly }));
  };
  addFields('exact', problem.exact);
  addFields('initial', problem.initial, true);
  problem.conditions.forEach(
    ({ name, passage, velocity, flowRate, pressure, pressureKey = 'pressure', scalars }, condition) => {
      const path = ['boundaries', name];
      const weights = passage === 'given' ? [...CENTRE, ...EDGE_MIDPOINTS] : CENTRE;
      velocity?.forEach((given, axis) => add([...path, 'velocity', axis], given, { condition, weights }));
      add([...path, 'flowRate'], flowRate, { condition, weights: CENTRE });
      add([...path, pressureKey], pressure, { condition, weights: CORNERS });
      scalars.forEach(({ value, flux, transfer }, n) => {
        add([...path, problem.scalars[n].name], value ?? flux, { condition, weights: CENTRE });
        add([...path, problem.scalars[n].name, 'transfer'], transfer, { condition, weights: CENTRE, least: 0 });
      });
    },
  );
  const addSources = (path: Path, { momentum, scalars }: Sources, zone?: number): void => {
    const where = { zone, weights: CENTRE };
    momentum.forEach((given, axis) => add([...path, 'momentum', axis], outsideZones(problem, given), where));
    scalars.forEach((given, n) => add([...path, problem.scalars[n].name], outsideZones(problem, given), where));
  };
  addSources(['sources'], problem.sources);
  problem.zones?.forEach(({ name, sources }, zone) => sources && addSources(['zones', name, 'sources'], sources, zone));
  return uses;
}

export function pointsOnSides(
  { points, tetrahedra }: Topology,
  sides: Iterable<number> & { length: number },
  weights: number[][],
): Float64Array {
  const places = new Float64Array(3 * weights.length * sides.length);
  let at = 0;
  for (const side of sides) {
    for (const shares of weights) {
      for (let k = 0; k < 3; k++) {
        const corner = 3 * tetrahedra[(side & ~3) + FACE_CORNERS[3 * (side & 3) + k]];
        for (let axis = 0; axis < 3; axis++) places[at + axis] += shares[k] * points[corner + axis];
      }
      at += 3;
    }
  }
  return places;
}

/** The points of a use, on all of its faces or on about `mostFaces` of them. */
function placesOf({ condition, zone, weights }: Use, layout: Layout, mostFaces = Infinity): Float64Array {
  const { topology } = layout;
  if (condition === undefined && weights === CORNERS && mostFaces === Infinity) return topology.points;
  const inZone = (shares: Uint8Array): Int32Array =>
    topology.twinOfSide.map((_, side) => side).filter((side) => shares[side >> 2]);
  const own =
    condition !== undefined
      ? layout.conditionOfSide.sidesWith(condition)
      : zone === undefined
        ? undefined
        : inZone(layout.zoneShares[zone]);
  const count = own?.length ?? topology.twinOfSide.length;
  const stride = Math.floor(count / mostFaces) | 1;
  const sides = new Int32Array(Math.ceil(count / stride));
  let kept = 0;
  for (let n = 0; n < count; n += stride) if (own || topology.twinOfSide[n] < n) sides[kept++] = own?.[n] ?? n;
  return pointsOnSides(topology, sides.subarray(0, kept), weights);
}

function scalarsIn({ expression }: Use): string[] {
  return [...variablesOf(expression)].filter((name) => !COORDINATES.includes(name));
}

/** Complains of the first value that is not finite, or too low. */
function check(
  use: Use,
  places: Float64Array,
  times: number[],
  complain: Complain,
  fields: [string, Strided][] = [],
): void {
  const evaluate = compile([use.expression], places, fields);
  const values = new Float64Array(places.length / 3);
  for (const time of times) {
    evaluate(time, values);
    const bad = values.findIndex((value) => !Number.isFinite(value) || value < (use.least ?? -Infinity));
    if (bad < 0) continue;
    const where = formatPoint(places.subarray(3 * bad, 3 * bad + 3));
    return complain(use.path, `it is ${values[bad]} at ${where}, t = ${Number(time.toPrecision(6))}`);
  }
}

/** At t = 0, everywhere. A run leaves this to its ranks. */
export function checkFirstValues({ problem, data }: Case, layout: Layout, complain: Complain): void {
  let centres: Float64Array | undefined;
  for (const use of listUses(problem)) {
    if (data.initial.from !== undefined && (use.atStartOnly || scalarsIn(use).length > 0)) continue;
    const everyCell = (use.condition ?? use.zone) === undefined && use.weights === CENTRE;
    const places = everyCell ? (centres ??= placesOf(use, layout)) : placesOf(use, layout);
    const fields = scalarsIn(use).map((name): [string, Strided] => {
      const values = new Float64Array(places.length / 3);
      const index = problem.scalars.findIndex((scalar) => scalar.name === name);
      const axis = VELOCITY_NAMES.map(flowVariable).indexOf(name);
      const given = axis < 0 ? problem.initial.scalars[index] : problem.initial.velocity?.[axis];
      // Where a model's scalars are not given, the solver starts them above zero.
      compile([given ?? (problem.scalars[index]?.modelled ? 1 : 0)], places)(0, values);
      return [name, { values, offset: 0, stride: 1 }];
    });
    check(use, places, [0], complain, fields);
  }
}

/** At a few later times, on a sample of the faces: cheap enough to precede every run. A steady run has none. */
export function checkLaterValues(problem: Problem, layout: Layout, mistakes: Mistakes): void {
  const { time } = problem;
  const unsteady = listUses(problem).filter(
    ({ atStartOnly, expression }) => !atStartOnly && variablesOf(expression).has('t'),
  );
  if (time.mode === 'steady') {
    if (unsteady.length > 0)
      mistakes.warn(unsteady[0].path, 'it uses t, which is 0 throughout a steady run. For a run in time, set time.end');
    return;
  }
  for (const use of unsteady) {
    if (scalarsIn(use).length > 0) continue;
    const times = LATER.map((share) => share * time.end);
    check(use, placesOf(use, layout, FACES_SAMPLED_LATER), times, mistakes.complain);
  }
}
