// A run from its case to its summary, given a cluster to run on.
import { existsSync, realpathSync } from 'node:fs';
import path from 'node:path';
import { type Case, type CaseInput, loadCase } from '../case/load.js';
import { locateFile } from '../case/text.js';
import { InputError } from '../errors.js';
import { warningsOnMesh } from '../mesh/warnings.js';
import { ADAPTED_MESH } from '../results/adaptation.js';
import { claimFolder } from '../results/claim.js';
import { ResultFolder } from '../results/folder.js';
import type { Summary } from '../results/summary.js';
import { VERSION } from '../version.js';
import { MeshRun, type Setting, chooseRanks, countsOf, enter, sizeOf, warningsOnSize } from './mesh-run.js';
import { type Domain, buildDomain, loadMesh } from './preparation/domain.js';
import { dismissMetis, warmUpMetis } from './preparation/metis.js';

/** The mesh as it was read is in memory only until this returns. */
async function prepareDomain(definition: Case, setting: Setting): Promise<{ domain: Domain; ranks: number }> {
  const mesh = await loadMesh(definition);
  const ranks = chooseRanks(setting, sizeOf(definition, mesh));
  setting.cluster.setSize(ranks);
  if (ranks > 1) warmUpMetis();
  await enter(setting, 'topology');
  return { domain: buildDomain(definition, mesh), ranks };
}

function reviewMesh(definition: Case, { topology, partCount }: Domain, ranks: number, setting: Setting): void {
  const size = { ...sizeOf(definition, topology), ranks };
  topology.notes.push(...warningsOnMesh(topology, partCount), ...warningsOnSize(setting, size));
  for (const message of topology.notes) setting.emit({ event: 'warning', message });
  setting.emit({ event: 'mesh.read', ...countsOf(topology) });
}

function announce({ problem }: Case, folder: ResultFolder, { emit, cluster }: Setting): void {
  const { source, time, scheme } = problem;
  const end = 'end' in time ? time.end : undefined;
  emit({ event: 'run.started', case: source, version: VERSION, mode: time.mode, scheme, end, out: folder.path });
  emit({ event: 'coordinator.listening', url: cluster.url });
}

/** Writing the results would remove the mesh that the case needs. */
function refuseOwnMesh(definition: Case, folder: ResultFolder): void {
  const { mesh } = definition.data;
  if (typeof mesh === 'object' && 'box' in mesh) return;
  const given = locateFile(definition.folder, typeof mesh === 'string' ? mesh : mesh.file);
  const saved = folder.file(ADAPTED_MESH);
  if (existsSync(given) && existsSync(saved) && realpathSync(given) === realpathSync(saved))
    throw new InputError(
      `This run would replace ${saved}, which is its mesh. Copy that elsewhere, or use another --out.`,
    );
}

export async function solveCase(input: CaseInput, setting: Setting): Promise<Summary> {
  const { options, stopwatch } = setting;
  stopwatch.enter('reading');
  const definition = await loadCase(input, options.set);
  const folder = new ResultFolder(options.out ?? path.join('results', definition.name));
  const release = await claimFolder(folder.path);
  try {
    folder.refuseIfUsed(options.overwrite || options.resume);
    refuseOwnMesh(definition, folder);
    return await solveInto(folder, definition, setting);
  } finally {
    dismissMetis();
    release();
  }
}

async function solveInto(folder: ResultFolder, definition: Case, setting: Setting): Promise<Summary> {
  setting.cluster.saves = definition.data.checkpoint !== false;
  announce(definition, folder, setting);
  if (definition.data.adapt) return (await import('./adaptation/loop.js')).solveAdaptively(folder, definition, setting);
  const { domain, ranks } = await prepareDomain(definition, setting);
  await enter(setting, 'partitioning');
  const run = new MeshRun(folder, definition, domain, ranks, setting);
  try {
    const result = await run.solve(() => reviewMesh(definition, domain, ranks, setting));
    return await run.finish(run.summarise(result));
  } catch (error) {
    return run.abandon(error);
  }
}
