// Lays a case over its mesh: which condition holds on each face, and where the monitors are.
import path from 'node:path';
import type { Case } from '../case/load.js';
import { InputError, formatPoint } from '../errors.js';
import { makeBox } from '../mesh/box.js';
import { DisjointSets } from '../mesh/disjoint-sets.js';
import { type Location, Locator } from '../mesh/locator.js';
import { type Mesh, type Point, centroid, cornersOfSide } from '../mesh/mesh.js';
import { joinPeriodic } from '../mesh/periodic.js';
import { readMesh } from '../mesh/read.js';
import { type Patch, type Topology, buildTopology } from '../mesh/topology.js';

export interface Domain {
  topology: Topology;
  /** For each boundary side, its place among the problem's conditions. */
  conditionOfSide: Map<number, number>;
  vertexOutlets: Int32Array;
  closedParts: Int32Array;
  closedPartCount: number;
  forceSides: Int32Array[];
  probes: Location[];
  /** The points of each line that lie in the mesh. */
  lines: { name: string; samples: { point: Point; location: Location }[] }[];
}

export async function loadMesh({ data: { mesh }, folder, problem }: Case): Promise<Mesh> {
  if (typeof mesh === 'object' && 'box' in mesh) {
    if (mesh.box.min.some((low, axis) => low >= mesh.box.max[axis]))
      throw new InputError(`${problem.source}: mesh.box: max must exceed min on every axis.`);
    return makeBox(mesh.box);
  }
  const { file, scale } = typeof mesh === 'string' ? { file: mesh, scale: 1 } : mesh;
  return readMesh(path.isAbsolute(file) ? file : path.join(folder, file), scale);
}

function findPatch({ patches, source }: Topology, name: string, where: string): Patch {
  const patch =
    patches.find((candidate) => candidate.name === name) ??
    patches.find((candidate) => String(candidate.number) === name);
  if (!patch)
    throw new InputError(
      `${where}: ${source} has no patch "${name}"; it has ${patches.map((other) => other.name).join(', ')}.`,
    );
  return patch;
}

function periodicPairs(topology: Topology, { data, problem }: Case): [Patch, Patch][] {
  const pairs: [Patch, Patch][] = [];
  for (const [name, boundary] of Object.entries(data.boundaries)) {
    if (boundary.type !== 'periodic') continue;
    const where = `${problem.source}: boundaries.${name}`;
    const [from, to] = [name, boundary.with].map((side) => findPatch(topology, side, where));
    if (pairs.some((pair) => pair[0] === to && pair[1] === from)) continue;
    if (from === to || pairs.flat().some((patch) => patch === from || patch === to)) {
      throw new InputError(`${where}: a periodic patch pairs with exactly one other patch.`);
    }
    pairs.push([from, to]);
  }
  return pairs;
}

function assignConditions(topology: Topology, { problem }: Case, periodic: Patch[]): Map<number, number> {
  const conditionOfSide = new Map<number, number>();
  const { conditions, source } = problem;
  conditions.forEach(({ name }, condition) => {
    if (name === 'default') return;
    const where = `${source}: boundaries.${name}`;
    const { sides } = findPatch(topology, name, where);
    if (sides.length === 0)
      throw new InputError(`${where}: this group lies inside the volume, so it can have no condition.`);
    for (const side of sides) {
      const rival =
        conditions[conditionOfSide.get(side) ?? -1] ??
        (topology.twinOfSide[side] >= 0 && periodic.find((patch) => patch.sides.includes(side)));
      if (rival) {
        const at = formatPoint(centroid(topology.points, cornersOfSide(topology.tetrahedra, side)));
        throw new InputError(
          `${source}: the conditions on "${rival.name}" and "${name}" both claim the face at ${at}.`,
        );
      }
      conditionOfSide.set(side, condition);
    }
  });
  const fallback = conditions.findIndex(({ name }) => name === 'default');
  const isBare = (side: number): boolean => topology.twinOfSide[side] < 0 && !conditionOfSide.has(side);
  const bare = topology.patches.filter(({ sides }) => sides.some(isBare));
  if (fallback < 0 && bare.length > 0) {
    throw new InputError(
      `${source}: boundaries: no condition for ${bare.map(({ name }) => `"${name}"`).join(', ')}. Add one, or a default.`,
    );
  }
  for (const { sides } of bare) for (const side of sides.filter(isBare)) conditionOfSide.set(side, fallback);
  return conditionOfSide;
}

/** Where no outlet fixes the pressure of a connected part, it is known only up to a constant. */
function findClosedParts(
  { tetrahedra, vertexOfPoint, vertexCount }: Topology,
  vertexOutlets: Int32Array,
): Pick<Domain, 'closedParts' | 'closedPartCount'> {
  const sets = new DisjointSets(vertexCount);
  for (let side = 0; side < tetrahedra.length; side++) {
    if (side & 3) sets.join(vertexOfPoint[tetrahedra[side & ~3]], vertexOfPoint[tetrahedra[side]]);
  }
  const { labels, count } = sets.label();
  const open = new Set(labels.filter((_, vertex) => vertexOutlets[vertex] >= 0));
  let closedPartCount = 0;
  const numbers = Array.from({ length: count }, (_, part) => (open.has(part) ? -1 : closedPartCount++));
  return { closedParts: labels.map((part) => numbers[part]), closedPartCount };
}

function locateMonitors(topology: Topology, { data: { monitors }, problem }: Case): Pick<Domain, 'probes' | 'lines'> {
  let locator: Locator | undefined;
  const locate = (point: Point): Location => (locator ??= new Locator(topology)).locate(point);
  const probes = Object.entries(monitors.probes).map(([name, point]) => {
    const location = locate(point);
    if (location.found) return location;
    throw new InputError(
      `${problem.source}: monitors.probes.${name}: ${formatPoint(point)} lies ${location.distance.toPrecision(3)} m outside the mesh.`,
    );
  });
  const lines = Object.entries(monitors.lines).map(([name, { from, to, points }]) => {
    const samples = Array.from({ length: points }, (_, n) => {
      const share = n / Math.max(1, points - 1);
      const point = from.map((start, axis) => start + share * (to[axis] - start)) as Point;
      return { point, location: locate(point) };
    }).filter(({ location }) => location.found);
    if (samples.length === 0)
      throw new InputError(`${problem.source}: monitors.lines.${name}: no point of this line lies in the mesh.`);
    return { name, samples };
  });
  return { probes, lines };
}

export function buildDomain(definition: Case, mesh: Mesh): Domain {
  const { problem } = definition;
  const separate = buildTopology(mesh);
  const pairs = periodicPairs(separate, definition);
  const topology = joinPeriodic(separate, pairs);
  const conditionOfSide = assignConditions(topology, definition, pairs.flat());
  const vertexOutlets = new Int32Array(topology.vertexCount).fill(-1);
  for (const [side, condition] of conditionOfSide) {
    if (problem.conditions[condition].type !== 'outlet') continue;
    for (const point of cornersOfSide(topology.tetrahedra, side))
      vertexOutlets[topology.vertexOfPoint[point]] = condition;
  }
  const forceSides = definition.forces.map(({ name, patches }) => {
    const where = `${problem.source}: monitors.forces.${name}`;
    const sides = new Set(patches.flatMap((patch) => [...findPatch(topology, patch, where).sides]));
    return Int32Array.from(sides).filter((side) => conditionOfSide.has(side));
  });
  return {
    topology,
    conditionOfSide,
    vertexOutlets,
    ...findClosedParts(topology, vertexOutlets),
    forceSides,
    ...locateMonitors(topology, definition),
  };
}
