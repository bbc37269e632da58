// Everything that can be known about a case or a mesh without solving.
import { existsSync } from 'node:fs';
import { availableParallelism, totalmem } from 'node:os';
import path from 'node:path';
import { type Case, type CaseInput, loadCase } from '../case/load.js';
import { Mistakes } from '../case/mistakes.js';
import { InputError } from '../errors.js';
import { type MemoryEstimate, checkRanksSuffice, estimateMemory, fewestRanks } from '../mesh/memory.js';
import { looksLikeMesh, readMesh } from '../mesh/formats/read.js';
import { type MeshSurvey, surveyMesh } from '../mesh/survey.js';
import { type Topology, buildTopology } from '../mesh/topology.js';
import { warningsOnMesh } from '../mesh/warnings.js';
import { type Domain, buildDomain, loadMesh } from './preparation/domain.js';
import { checkFirstValues } from './preparation/expression-checks.js';
import { type Table, extremesOf } from '../problem/table.js';
import { checkClosedParts } from './preparation/flux-check.js';
import { volumeOfZone } from './preparation/zones.js';
import { checkOptions, defaultRanks } from './options.js';
import { partition, usableRanks } from './preparation/partition.js';

export interface CheckOptions {
  /** The rank count for the partition and the memory. By default, what a run here would use. */
  ranks?: number;
  /** Changes to the case, each as `a.b=VALUE`. */
  set?: string[];
}

/** What was read: the first and the last argument, and the range of the values. */
interface TableOutline {
  rows: number;
  from: number;
  to: number;
  lowest: number;
  highest: number;
  period?: number;
}

export interface CheckResult extends MeshSurvey {
  formatVersion: 1;
  mesh: string;
  /** Only for a case. `conditions` has, for each patch, the types of condition on its faces. */
  case?: {
    mode: string;
    scheme: string;
    scalars: string[];
    conditions: Record<string, string[]>;
    tables: Record<string, TableOutline>;
    /** The volume of each zone, in m³. */
    zones?: Record<string, number>;
  };
  partition: {
    ranks: number;
    partitioner: string;
    /** The largest subdomain over the mean. */
    imbalance: number;
    cutFaces: number;
    mostNeighbours: number;
  };
  memory: MemoryEstimate;
  warnings: string[];
}

async function surveyPartition(topology: Topology, ranks: number): Promise<CheckResult['partition']> {
  const { twinOfSide } = topology;
  const { rankOfTetrahedron, partitioner } = await partition(topology, ranks);
  const sizes = new Int32Array(ranks);
  const neighbours = Array.from(sizes, () => new Set<number>());
  let cutSides = 0;
  for (let side = 0; side < twinOfSide.length; side++) {
    const rank = rankOfTetrahedron[side >> 2];
    sizes[rank]++;
    if (twinOfSide[side] < 0 || rankOfTetrahedron[twinOfSide[side] >> 2] === rank) continue;
    neighbours[rank].add(rankOfTetrahedron[twinOfSide[side] >> 2]);
    cutSides++;
  }
  return {
    ranks,
    partitioner,
    imbalance: (sizes.reduce((a, b) => Math.max(a, b)) * ranks) / twinOfSide.length,
    cutFaces: cutSides / 2,
    mostNeighbours: neighbours.reduce((most, { size }) => Math.max(most, size), 0),
  };
}

function outlineOf(table: Table): TableOutline {
  const { rows, xs, period } = table;
  const [lowest, highest] = extremesOf(table, -Infinity, Infinity);
  return { rows, from: xs[0], to: xs[rows - 1], lowest, highest, ...(period && { period }) };
}

function checkCase(definition: Case, domain: Domain): CheckResult['case'] {
  const { problem, data, folder } = definition;
  const mistakes = new Mistakes(definition.origin);
  checkFirstValues(definition, domain, mistakes.complain);
  checkClosedParts(problem, domain, mistakes.complain);
  if (data.initial.from !== undefined && !existsSync(path.resolve(folder, data.initial.from)))
    mistakes.warn(['initial', 'from'], 'this folder does not exist yet');
  mistakes.throwIfAny();
  domain.topology.notes.push(...mistakes.warnings);
  const typeOf = (side: number): string => {
    const condition = problem.conditions[domain.conditionOfSide.get(side) ?? -1];
    return condition ? data.boundaries[condition.name].type : 'periodic';
  };
  return {
    mode: problem.time.mode,
    scheme: problem.scheme,
    scalars: problem.scalars.map(({ name }) => name),
    tables: Object.fromEntries(definition.tables.map(([name, table]) => [name, outlineOf(table)])),
    conditions: Object.fromEntries(
      domain.topology.patches.map(({ name, sides }) => [name, [...new Set(Array.from(sides, typeOf))]]),
    ),
    ...(problem.zones && {
      zones: Object.fromEntries(
        problem.zones.map(({ name }, n) => [name, volumeOfZone(domain.topology, domain.zoneShares[n])]),
      ),
    }),
  };
}

/** Validates a case or a mesh file, and describes it. Rejects with an InputError if it cannot be run. */
export async function check(input: CaseInput, { ranks, set = [] }: CheckOptions = {}): Promise<CheckResult> {
  checkOptions({ ranks, set });
  const meshFile = typeof input === 'string' && (await looksLikeMesh(input)) ? input : undefined;
  if (meshFile && set.length > 0) throw new InputError(`${meshFile}: --set changes a case, and this is a mesh.`);
  const definition = meshFile ? undefined : await loadCase(input, set);
  const domain = definition && buildDomain(definition, await loadMesh(definition));
  const topology = domain?.topology ?? buildTopology(await readMesh(meshFile!));
  const described = domain && checkCase(definition, domain);
  const count = topology.tetrahedra.length / 4;
  const size = {
    tetrahedra: count,
    scalars: definition?.problem.scalars.length ?? 0,
    mode: definition?.problem.time.mode ?? 'steady',
    resolvesEddies: definition?.problem.resolvesEddies,
  };
  const used = usableRanks(count, ranks ?? Math.max(fewestRanks(size), defaultRanks(count, availableParallelism())));
  checkRanksSuffice({ ...size, ranks: used });
  const survey = surveyMesh(topology);
  const parts = await surveyPartition(topology, used);
  const memory = estimateMemory({ ...size, ranks: used });
  const warnings = [...topology.notes, ...warningsOnMesh(topology)];
  if (memory.total > totalmem())
    warnings.push('A run needs more memory than this machine has; spread its ranks over several.');
  return { formatVersion: 1, mesh: topology.source, ...survey, case: described, partition: parts, memory, warnings };
}
