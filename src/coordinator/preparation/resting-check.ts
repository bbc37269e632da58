import { COORDINATES } from '../../case/constants.js';
import type { Mistakes } from '../../case/mistakes.js';
import { outsideZones } from '../../case/zones.js';
import type { Topology } from '../../mesh/topology.js';
import { compile } from '../../problem/compile.js';
import { differentiate } from '../../problem/differentiate.js';
import { substitute } from '../../problem/expression.js';
import type { Problem } from '../../problem/problem.js';
import { VELOCITY_NAMES, flowVariable } from '../../problem/reader.js';
import { pointsOnSides } from './expression-checks.js';

const SAMPLED_SIDES = 200;
const ADVICE =
  'it varies in space, and the pressure alone holds it, as in a stratified fluid at rest. On tetrahedra that drives a false current of about 0.3 × the buoyancy frequency × the cell size. Subtract the resting profile in the source, as in g*beta*(T - (T0 + gradient*z))';

/** Warns if the fluid starts at rest under a force that varies but has no curl, which a linear pressure cannot hold. */
export function warnOfRestingForce(problem: Problem, topology: Topology, mistakes: Mistakes): void {
  const { initial, scalars, sources } = problem;
  if (initial.velocity?.some((component) => component !== 0)) return;
  const start = new Map(
    scalars
      .map(({ name }, n) => [name, initial.scalars[n] ?? 0] as const)
      .filter(([name]) => !COORDINATES.includes(name)),
  );
  for (const name of VELOCITY_NAMES) start.set(flowVariable(name), 0);
  const force = sources.momentum.map((component) => substitute(outsideZones(problem, component), start));
  const gradient = force.flatMap((component) => [...'xyz'].map((axis) => differentiate(component, axis)));
  if (gradient.every((entry) => entry === 0)) return;

  const sides = Array.from({ length: SAMPLED_SIDES }, (_, n) =>
    Math.floor((n * topology.twinOfSide.length) / SAMPLED_SIDES),
  );
  const values = new Float64Array(9 * sides.length);
  compile(gradient, pointsOnSides(topology, sides, [[0.3, 0.3, 0.4]]))(0, values);
  let [size, curl] = [0, 0];
  values.forEach((value, k) => {
    const [first, i, j] = [k - (k % 9), Math.floor((k % 9) / 3), k % 3];
    size += Math.abs(value);
    curl += Math.abs(value - values[first + 3 * j + i]);
  });
  // What is left of a profile that was subtracted is round-off.
  if (size > 1e-9 * sides.length && curl < 1e-6 * size) mistakes.warn(['sources', 'momentum'], ADVICE);
}
