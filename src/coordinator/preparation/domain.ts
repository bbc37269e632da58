// Lays a case over its mesh: which condition holds on each face, and where the monitors are.
import type { Case } from '../../case/load.js';
import { Mistakes } from '../../case/mistakes.js';
import { checkPatchNames, findPatch, isDefault } from '../../case/patches.js';
import { formatPoint, quote } from '../../errors.js';
import { connectedParts } from '../../mesh/connected-parts.js';
import { lookUp } from '../../mesh/gather.js';
import { IndexSet } from '../../mesh/large-collections.js';
import { type Location, Locator } from '../../mesh/locator.js';
import { type Mesh, type Point, centroid, cornersOfSide } from '../../mesh/mesh.js';
import { joinPeriodic } from '../../mesh/periodic.js';
import { type Section, allSidesOf, sectionOf } from '../../mesh/section.js';
import { type Patch, type Topology, buildTopology } from '../../mesh/topology.js';
import { periodicPartner } from '../../solver/boundaries/periodic.js';
import { checkLaterValues } from './expression-checks.js';
import { settleInnerFaces } from './inner-faces.js';
import { settleLayer } from './plane-flow.js';
import { warnOfRestingForce } from './resting-check.js';
import { checkRotations } from './rotation-checks.js';
import { SideTable } from './side-table.js';
import { findZoneShares } from './zones.js';

export { loadMesh } from '../../case/mesh-source.js';

export interface Domain {
  topology: Topology;
  /** For each boundary side, its place among the problem's conditions. */
  conditionOfSide: SideTable;
  vertexOutlets: Int32Array;
  /** Of the mesh's connected parts. */
  partCount: number;
  closedParts: Int32Array;
  closedPartCount: number;
  zoneShares: Uint8Array[];
  patchSections: Section[];
  /** For each monitor: the faces of its patches, and where its point lies. */
  monitorSections: Section[];
  monitorPoints: (Location | undefined)[];
  /** The points of each line that lie in the mesh. */
  lines: { name: string; samples: { point: Point; location: Location }[] }[];
}

/** Gives each boundary face to at most one key of `boundaries`. */
class Claims {
  private readonly keys: string[] = [];
  private readonly keyOfSide: SideTable;

  constructor(
    private readonly topology: Topology,
    private readonly mistakes: Mistakes,
  ) {
    this.keyOfSide = new SideTable(topology.twinOfSide.length);
  }

  has(side: number): boolean {
    return this.keyOfSide.has(side);
  }

  /** Whether the patch's faces were all free. */
  claim(key: string, { name, sides }: Patch): boolean {
    const { topology, mistakes, keyOfSide } = this;
    const path = ['boundaries', key];
    if (sides.length === 0)
      mistakes.add(
        path,
        `${quote(name)} has no face on the boundary: a group inside the volume can only be a wall or a slip wall`,
      );
    const contested = sides.find((side) => keyOfSide.has(side));
    if (contested !== undefined) {
      const at = formatPoint(centroid(topology.points, cornersOfSide(topology.tetrahedra, contested)));
      mistakes.add(
        path,
        `the conditions on ${quote(this.keys[keyOfSide.get(contested)!])} and ${quote(key)} both claim the face at ${at}`,
      );
    }
    const number = this.keys.push(key) - 1;
    for (const side of sides) keyOfSide.set(side, number);
    return sides.length > 0 && contested === undefined;
  }
}

function periodicPairs({ patches }: Topology, { data }: Case, claims: Claims, mistakes: Mistakes): [Patch, Patch][] {
  const pairs: [Patch, Patch][] = [];
  for (const [key, boundary] of Object.entries(data.boundaries)) {
    const partner = periodicPartner(boundary);
    if (partner === undefined) continue;
    const [from, to] = [key, partner].map((name) => findPatch(patches, name));
    if (!from || !to || pairs.some((pair) => pair[0] === to && pair[1] === from)) continue;
    if (from === to) mistakes.add(['boundaries', key, 'with'], 'a patch cannot be periodic with itself');
    else if (claims.claim(key, from) && claims.claim(key, to)) pairs.push([from, to]);
  }
  return pairs;
}

function assignConditions(
  { patches, twinOfSide }: Topology,
  { problem }: Case,
  claims: Claims,
  mistakes: Mistakes,
): SideTable {
  const conditionOfSide = new SideTable(twinOfSide.length);
  let fallback = -1;
  problem.conditions.forEach(({ name }, condition) => {
    const patch = findPatch(patches, name);
    if (isDefault(patches, name)) {
      if (fallback >= 0) mistakes.add(['boundaries', name], 'default is given twice');
      fallback = condition;
    } else if (patch) {
      claims.claim(name, patch);
      for (const side of patch.sides) conditionOfSide.set(side, condition);
    }
  });
  const bare = patches.filter(({ sides }) => sides.some((side) => !claims.has(side)));
  // A misspelt patch is without a condition too, which needs no second message.
  if (fallback < 0 && bare.length > 0 && !mistakes.any) {
    const names = bare.map(({ name }) => quote(name)).join(', ');
    mistakes.add(['boundaries'], `no condition for ${names}. Add one for each, or "default: {type: wall}"`);
  }
  for (const { sides } of bare) for (const side of sides) if (!claims.has(side)) conditionOfSide.set(side, fallback);
  return conditionOfSide;
}

function findMonitorSides(
  topology: Topology,
  { problem }: Case,
  conditionOfSide: SideTable,
  mistakes: Mistakes,
): Int32Array[] {
  return problem.monitors.map((monitor) => {
    const lists = (monitor.patches ?? []).map((name, index) => {
      const patch = findPatch(topology.patches, name);
      if (patch && monitor.inner) return allSidesOf(topology, patch);
      const found = patch?.sides.filter((side) => conditionOfSide.has(side));
      if (found?.length === 0 && !mistakes.any)
        mistakes.add(
          ['monitors', monitor.kind, monitor.name, 'patches', index],
          `${quote(name)} is periodic or inside the volume, so no force acts on it`,
        );
      return found ?? [];
    });
    return new IndexSet(topology.twinOfSide.length, lists).values.slice();
  });
}

/** Where no outlet fixes the pressure of a connected part, it is known only up to a constant. */
function findClosedParts(
  topology: Topology,
  vertexOutlets: Int32Array,
): Pick<Domain, 'partCount' | 'closedParts' | 'closedPartCount'> {
  const { labels, count } = connectedParts(topology);
  const numbers = new Int32Array(count);
  for (let vertex = 0; vertex < labels.length; vertex++) if (vertexOutlets[vertex] >= 0) numbers[labels[vertex]] = -1;
  let closedPartCount = 0;
  for (let part = 0; part < count; part++) if (numbers[part] === 0) numbers[part] = closedPartCount++;
  return { partCount: count, closedParts: lookUp(labels, numbers, labels), closedPartCount };
}

function locateMonitors(
  topology: Topology,
  { data: { monitors }, problem }: Case,
  mistakes: Mistakes,
): Pick<Domain, 'monitorPoints' | 'lines'> {
  let locator: Locator | undefined;
  const locate = (point: Point): Location => (locator ??= new Locator(topology)).locate(point);
  const monitorPoints = problem.monitors.map(({ kind, name, point }) => {
    if (!point) return undefined;
    const location = locate(point);
    if (!location.found)
      mistakes.add(
        ['monitors', kind, name],
        `${formatPoint(point)} lies ${location.distance.toPrecision(3)} m outside the mesh`,
      );
    return location;
  });
  const lines = Object.entries(monitors.lines).map(([name, { from, to, points }]) => {
    const samples = Array.from({ length: points }, (_, n) => {
      const share = n / Math.max(1, points - 1);
      const point = from.map((start, axis) => start + share * (to[axis] - start)) as Point;
      return { point, location: locate(point) };
    }).filter(({ location }) => location.found);
    if (samples.length === 0) mistakes.add(['monitors', 'lines', name], 'no point of this line lies in the mesh');
    return { name, samples };
  });
  return { monitorPoints, lines };
}

/** The topology's notes include the case's warnings. */
export function buildDomain(definition: Case, mesh: Mesh): Domain {
  const mistakes = new Mistakes(definition.origin);
  const separate = settleInnerFaces(
    { ...buildTopology(mesh), notes: [...definition.warnings, ...mesh.notes] },
    definition,
  );
  checkPatchNames(definition, separate.patches, mistakes.complain);
  const claims = new Claims(separate, mistakes);
  const pairs = periodicPairs(separate, definition, claims, mistakes);
  const conditionOfSide = assignConditions(separate, definition, claims, mistakes);
  const monitorSides = findMonitorSides(separate, definition, conditionOfSide, mistakes);
  definition.problem.layer = settleLayer(definition, separate, { conditionOfSide, measured: monitorSides }, mistakes);
  const monitors = locateMonitors(separate, definition, mistakes);
  const zoneShares = findZoneShares(definition.problem, separate, mistakes.complain);
  const layout = { topology: separate, conditionOfSide, zoneShares };
  checkRotations(definition.problem, layout, mistakes);
  checkLaterValues(definition.problem, layout, mistakes);
  warnOfRestingForce(definition.problem, separate, mistakes);
  mistakes.throwIfAny();
  separate.notes.push(...mistakes.warnings);

  const topology = joinPeriodic(separate, pairs);
  const vertexOutlets = new Int32Array(topology.vertexCount).fill(-1);
  definition.problem.conditions.forEach(({ passage }, condition) => {
    for (const side of passage === 'free' ? conditionOfSide.sidesWith(condition) : [])
      for (const point of cornersOfSide(topology.tetrahedra, side))
        vertexOutlets[topology.vertexOfPoint[point]] = condition;
  });
  const section = (sides: Int32Array): Section =>
    sectionOf(topology, sides, (side) => definition.problem.conditions[conditionOfSide.get(side)!].passage !== 'none');
  return {
    topology,
    conditionOfSide,
    vertexOutlets,
    zoneShares,
    ...findClosedParts(topology, vertexOutlets),
    patchSections: topology.patches.map((patch) => section(allSidesOf(topology, patch))),
    monitorSections: monitorSides.map(section),
    ...monitors,
  };
}
