// An adaptive run: solve, estimate, refine and partition again, until the monitors are known well enough.
import { LevelMesh } from '../../adapt/level-mesh.js';
import { planNext } from '../../adapt/plan.js';
import { type LevelRecord, arraysOf, describeProgress, readProgress } from '../../adapt/progress.js';
import { meshToSave } from '../../adapt/saved-mesh.js';
import { transfer } from '../../adapt/transfer.js';
import type { Case } from '../../case/load.js';
import { messageOf } from '../../errors.js';
import { noteGarbage } from '../../garbage.js';
import { gmshParts } from '../../mesh/formats/gmsh/write.js';
import type { FirstMesh } from '../../mesh/refine/first-mesh.js';
import { refine } from '../../mesh/refine/refine.js';
import type { SimplexMesh } from '../../mesh/refine/simplices.js';
import type { Mesh } from '../../mesh/mesh.js';
import { warningsOnMesh } from '../../mesh/warnings.js';
import { ADAPTED_MESH, type Adaptation } from '../../results/adaptation.js';
import { CheckpointStore } from '../../results/checkpoint-store.js';
import type { StoredState } from '../../results/checkpoint.js';
import type { ResultFolder } from '../../results/folder.js';
import type { Summary } from '../../results/summary.js';
import type { Result } from '../epochs/epoch.js';
import { MeshRun, type Setting, chooseRanks, countsOf, enter, sizeOf, warningsOnSize } from '../mesh-run.js';
import { type Domain, buildDomain, loadMesh } from '../preparation/domain.js';
import { describeEnding } from './ending.js';
import { fingerprintOf, prepareFirstMesh, treatAsLayer } from './first-mesh.js';
import { type Review, review } from './review.js';

/** A mesh that has grown by less than this is not worth solving. */
const SMALLEST_GAIN = 1.15;

/** A case laid over one mesh. */
interface Laid {
  definition: Case;
  domain: Domain;
}

interface Stage extends Laid {
  level: LevelMesh;
  /** The meshes before it. */
  earlier: LevelRecord[];
  start?: StoredState;
}

interface Solved {
  stage: Stage;
  run: MeshRun;
  result: Result;
  review?: Review;
}

/** Laying a case over a mesh changes its problem, so each mesh gets a copy. */
function layOver(given: Case, mesh: Mesh): Laid {
  const definition = { ...given, problem: structuredClone(given.problem) };
  return { definition, domain: buildDomain(definition, mesh) };
}

class AdaptiveRun {
  private readonly fingerprint: string;
  private ranks = 0;
  /** The last run that has written anything, and the last mesh that has been solved. */
  private latest?: MeshRun;
  private solved?: Solved;

  /** `notes` are about the first mesh, and hold for all. */
  constructor(
    private readonly folder: ResultFolder,
    private readonly definition: Case,
    private readonly setting: Setting,
    private readonly first: FirstMesh,
    private readonly notes: string[],
  ) {
    this.fingerprint = fingerprintOf(first);
  }

  /** On the first mesh, or on that of the checkpoint to resume from. */
  async firstStage(laid: Laid): Promise<Stage> {
    const { folder, first, fingerprint } = this;
    const found = this.setting.options.resume ? await new CheckpointStore(folder).newest(() => {}) : undefined;
    const progress = found && readProgress(found, folder.file(found.name), { fingerprint, mesh: first.simplices });
    if (progress) return this.stageOn(progress.mesh, progress.levels);
    return { ...laid, level: new LevelMesh(first, first.simplices, first.given, laid.domain.topology), earlier: [] };
  }

  async solve(stage: Stage | Adaptation['status']): Promise<Summary> {
    try {
      while (typeof stage !== 'string') {
        await this.solveStage(stage);
        stage = await this.nextStage();
      }
      return await this.finish(stage);
    } catch (error) {
      const { latest, solved, setting } = this;
      if (!latest) throw error;
      if (latest !== solved?.run) return latest.abandon(error);
      // The finer mesh has written nothing, so the results are still those of the one before.
      if (setting.signal.aborted && error === setting.signal.reason)
        return this.finish('stopped', { status: 'interrupted' });
      await this.finish('stopped', { status: 'failed', message: messageOf(error) }).catch(() => {});
      throw error;
    }
  }

  private stageOn(simplices: SimplexMesh, earlier: LevelRecord[]): Stage {
    const { first } = this;
    const mesh = first.toMesh(simplices);
    const laid = layOver(this.definition, mesh);
    const { topology } = laid.domain;
    topology.notes = [...this.notes];
    this.setting.emit({ event: 'mesh.refined', refinements: earlier.length, ...countsOf(topology) });
    return { ...laid, level: new LevelMesh(first, simplices, mesh, topology), earlier };
  }

  private async solveStage(stage: Stage): Promise<void> {
    const { setting } = this;
    const { definition, domain, level, earlier, start } = stage;
    treatAsLayer(definition, domain, this.first);
    const size = sizeOf(definition, level.mesh);
    const ranks = chooseRanks(setting, size);
    if (ranks !== this.ranks) setting.cluster.setSize((this.ranks = ranks));
    for (const message of warningsOnSize(setting, { ...size, ranks })) {
      domain.topology.notes.push(message);
      setting.emit({ event: 'warning', message });
    }
    await enter(setting, 'partitioning');
    const firstStep = earlier.reduce((sum, { steps }) => sum + steps, 0);
    const refined = earlier.length > 0;
    const progress = refined ? describeProgress(this.fingerprint, earlier) : undefined;
    const arrays = refined && setting.cluster.saves ? arraysOf(level.simplices) : {};
    const run = new MeshRun(
      this.folder,
      definition,
      domain,
      ranks,
      setting,
      { firstStep, progress, arrays, start },
      this.latest,
    );
    const result = await run.solve().finally(() => {
      if (run.recorder.begun) this.latest = run;
    });
    this.solved = { stage, run, result };
    const summary = run.summarise(result);
    if (summary.status !== 'converged' && !summary.cycle) return;
    setting.stopwatch.enter('estimating');
    const steps = summary.steps - firstStep;
    this.solved.review = review(
      { problem: definition.problem, domain, level },
      { summary, fields: result.fields!, steps },
      earlier,
    );
    const error = this.solved.review.assessment?.error;
    setting.emit({ event: 'mesh.solved', refinements: earlier.length, tetrahedra: size.tetrahedra, steps, error });
  }

  private async nextStage(): Promise<Stage | Adaptation['status']> {
    const { setting, first } = this;
    const { stage, review: known } = this.solved!;
    const limits = this.definition.data.adapt!;
    // A limit cycle may be the fault of a coarse mesh, but not twice in a row.
    if (!known || (known.record.bands && known.comparable.at(-2)?.bands)) return 'stopped';
    const { level, earlier } = stage;
    const { record, comparable, assessment, surfaceDoubt } = known;
    const { tetrahedra } = record;
    const standing = {
      levels: comparable.length,
      error: assessment?.error,
      trend: assessment && Math.max(...assessment.trends),
      floor: surfaceDoubt,
      tetrahedra,
    };
    const wanted = planNext({ ...standing, before: earlier.at(-1)?.tetrahedra, dimension: level.dimension }, limits);
    if (typeof wanted === 'string') return record.bands ? 'stopped' : wanted;

    await enter(setting, 'refining');
    const share = level.count / tetrahedra;
    const refinement = refine(level.simplices, first, known.sizes(), share * wanted, share * limits.maxTetrahedra);
    if (refinement.parents.length < SMALLEST_GAIN * level.count) return 'max-tetrahedra';
    await enter(setting, 'topology');
    const next = this.stageOn(refinement.mesh, [...earlier, record]);
    setting.stopwatch.enter('refining');
    const start = transfer(known.unknowns, level, next.level, refinement);
    noteGarbage(16 * refinement.mesh.elements.corners.byteLength);
    return { ...next, start };
  }

  private finish(status: Adaptation['status'], instead: Partial<Summary> = {}): Promise<Summary> {
    const { folder, setting } = this;
    const { stage, run, result, review: known } = this.solved!;
    setting.cluster.release();
    setting.stopwatch.enter('writing');
    folder.write(ADAPTED_MESH, gmshParts(meshToSave(stage.level)));
    const { warnings, ...ending } = describeEnding(status, this.definition.data.adapt!, stage.earlier, known);
    for (const message of warnings) setting.emit({ event: 'warning', message });
    const summary = run.summarise(result);
    return run.finish({ ...summary, ...ending, ...instead, warnings: [...summary.warnings, ...warnings] });
  }
}

export async function solveAdaptively(folder: ResultFolder, definition: Case, setting: Setting): Promise<Summary> {
  const mesh = await loadMesh(definition);
  await enter(setting, 'topology');
  const laid = layOver(definition, mesh);
  const { topology } = laid.domain;
  topology.notes.push(...warningsOnMesh(topology));
  for (const message of topology.notes) setting.emit({ event: 'warning', message });
  setting.emit({ event: 'mesh.read', ...countsOf(topology) });
  await enter(setting, 'refining');
  const first = prepareFirstMesh(laid.definition, mesh, laid.domain);
  const run = new AdaptiveRun(folder, definition, setting, first, [...topology.notes]);
  return run.solve(await run.firstStage(laid));
}
