import { existsSync } from 'node:fs';
import type { Case } from '../../case/load.js';
import type { Pause } from '../../network/protocol.js';
import { messageOf } from '../../errors.js';
import type { LiveReport } from '../../report/live.js';
import type { Views } from '../../report/views.js';
import { type CheckpointDraft, CheckpointStore } from '../../results/checkpoint-store.js';
import { type CheckpointHeader, type StoredState, meshIdentity } from '../../results/checkpoint.js';
import type { ResultFolder } from '../../results/folder.js';
import { HISTORY_FILE, History } from '../../results/history.js';
import { lineFileName, sampleLine } from '../../results/lines.js';
import type { Summary } from '../../results/summary.js';
import { type SeriesEntry, pvdText, vtuParts } from '../../results/vtk.js';
import { summariseMonitors } from '../../solver/monitors/kinds.js';
import type { Field, StepReport } from '../../solver/reports.js';
import { VERSION } from '../../version.js';
import type { Domain } from '../preparation/domain.js';
import type { Emit } from '../status/events.js';
import type { Layout } from '../preparation/layout.js';
import { summariseProgress } from './unfinished.js';

const OUTPUT_NAME = /^\d+\.vtu(\.part)?$/;

/** One mesh of an adaptive run. Its ranks count their steps from 0, and the results go on from the mesh before. */
export interface Level {
  firstStep: number;
  /** What each checkpoint must hold for the run to be resumed on this mesh. */
  progress: unknown;
  arrays: Record<string, Float64Array>;
  /** The fields that were carried over from the mesh before. */
  start?: StoredState;
}

function entryOf({ step, time }: { step: number; time: number }): SeriesEntry {
  return { step, time, file: `fields/${String(step).padStart(7, '0')}.vtu` };
}

/** Writes what the ranks report into the result folder, which it leaves untouched until there is something to write. */
export class Recorder {
  readonly checkpoints: CheckpointStore;
  /** Whether this run has changed the folder. */
  begun = false;
  /** Whether the checkpoints in the folder belong to this run, and not to results that it is to replace. */
  continuable: boolean;
  /** Where the history ends. */
  position: Pick<StepReport, 'step' | 'time' | 'residuals'> = { step: 0, time: 0, residuals: {} };
  private readonly history: History;
  private series: SeriesEntry[] = [];
  private unsynced: string[] = [];
  /** Whether there may be outputs from beyond the point that the run has returned to. */
  private staleOutputs = false;
  private identity?: CheckpointHeader['mesh'];
  private final?: Field[];
  private views?: Views;
  private live?: LiveReport;
  private readonly startedAt = performance.now();

  constructor(
    readonly folder: ResultFolder,
    private readonly definition: Case,
    private readonly domain: Domain,
    private readonly layout: Layout,
    private readonly emit: Emit,
    resume: boolean,
    readonly level?: Level,
  ) {
    this.history = new History(folder, definition);
    this.checkpoints = new CheckpointStore(folder);
    this.continuable = resume;
  }

  get mesh(): CheckpointHeader['mesh'] {
    return (this.identity ??= meshIdentity(this.domain.topology));
  }

  /** Finds what checkpoints and the report need of the mesh alone, which would otherwise delay the end. */
  async studyMesh(): Promise<void> {
    void this.mesh;
    const { topology } = this.domain;
    // A failure comes up again when the report is due.
    if (!this.level && !topology.plane)
      await import('../../report/views.js').then(({ cutsOf }) => cutsOf(topology)).catch(() => {});
  }

  /** For when the ranks have their work. From then on the report is kept current. */
  async prepareForEnd(): Promise<void> {
    const loaded = await import('../../report/live.js').catch(() => {});
    if (loaded) this.live ??= new loaded.LiveReport(this.folder);
    await this.studyMesh();
  }

  /** Returns to a checkpoint, or to the start. Later outputs stay until there is a new one to take their place. */
  async rewind(header?: Partial<CheckpointHeader>): Promise<void> {
    if (!header && !this.begun) return;
    const { step = 0, time = 0, residuals = {}, series = [] } = header ?? {};
    this.live = undefined;
    await this.history.rewind(step);
    this.begun = this.staleOutputs = true;
    this.position = { step, time, residuals };
    this.series = series.map(entryOf).filter(({ file }) => existsSync(this.folder.file(file)));
  }

  step(report: StepReport): void {
    this.begin();
    this.history.append(report);
    this.position = report;
    const { step, time: simTime, stepSize, residuals, pressureIterations } = report;
    const all = summariseMonitors(this.definition.problem, report.monitors);
    const monitors = Object.fromEntries(Object.entries(all).filter(([, named]) => Object.keys(named).length > 0));
    this.emit({ event: 'step', step, simTime, stepSize, residuals, pressureIterations, monitors });
    this.showProgress(report);
  }

  output(pause: Pause, fields: Field[]): void {
    const { folder, domain } = this;
    this.begin();
    const { step, time, file } = entryOf(pause);
    folder.write(file, vtuParts(domain.topology, fields, this.layout.partition.rankOfTetrahedron));
    this.series = this.seriesWith(pause);
    folder.write('solution.pvd', [pvdText(this.series)]);
    if (this.staleOutputs) this.removeStaleOutputs();
    this.views = undefined;
    if (pause.final) this.final = fields;
    else this.unsynced.push(file);
    const scalars = this.definition.problem.scalars.map(({ name }) => name);
    for (const { name, samples } of pause.final ? domain.lines : [])
      folder.write(lineFileName(name), [sampleLine(domain.topology, fields, scalars, samples)]);
    this.emit({ event: 'output', step, simTime: time, file });
  }

  /** Draws the final fields for the report, once. */
  async draw(): Promise<Views | undefined> {
    const [{ viewsOf }, { loadAssets }] = await Promise.all([
      import('../../report/views.js'),
      import('../../report/assets.js'),
    ]);
    loadAssets();
    return (this.views ??= this.final && viewsOf({ topology: this.domain.topology, fields: this.final }));
  }

  /** The state's fields are to be added to the draft in order. */
  beginCheckpoint(pause: Pause): Promise<CheckpointDraft> {
    this.begin();
    const { problem } = this.definition;
    const { cellCount, vertexCount, tetrahedra } = this.domain.topology;
    const counts = { cell: cellCount, vertex: vertexCount, tetrahedron: tetrahedra.length / 4 };
    const { fields } = pause.state!;
    const numbers = { ...pause.state!.numbers, ...this.level?.arrays };
    const header: CheckpointHeader = {
      version: VERSION,
      step: pause.step,
      time: pause.time,
      mode: problem.time.mode,
      scalars: problem.scalars.map(({ name }) => name),
      mesh: this.mesh,
      residuals: this.position.residuals,
      series: pause.output.length > 0 && pause.scheduled ? this.seriesWith(pause) : this.series,
      adapt: this.level?.progress,
      numbers: Object.entries(numbers).map(([name, { length }]) => ({ name, length })),
      fields: fields.map((field) => ({ ...field, length: field.width * counts[field.location] })),
    };
    return this.checkpoints.begin(header, Object.values(numbers));
  }

  /** The history and the outputs that a checkpoint builds on reach the disk before it does. */
  async commitCheckpoint(draft: CheckpointDraft, { step, time }: Pause): Promise<void> {
    await this.folder.sync(HISTORY_FILE);
    for (const file of this.unsynced.length > 0 ? [...this.unsynced, 'fields'] : []) await this.folder.sync(file);
    this.unsynced = [];
    this.emit({ event: 'checkpoint', step, simTime: time, file: await this.checkpoints.commit(draft, step) });
  }

  /** The report is made from the summary, which then gains the time that this took. */
  async finish(summary: Summary): Promise<void> {
    const start = performance.now();
    const writeSummary = (): void => this.folder.write('summary.json', [`${JSON.stringify(summary, null, 2)}\n`]);
    writeSummary();
    try {
      const { writeReport } = await import('../../report/report.js');
      writeReport(this.folder, await this.draw());
    } catch (error) {
      this.emit({ event: 'warning', message: `The report could not be written: ${messageOf(error)}` });
      return;
    }
    const seconds = (performance.now() - start) / 1000;
    const { phases } = summary.timings.coordinator;
    phases.report = (phases.report ?? 0) + seconds;
    summary.wallSeconds += seconds;
    try {
      writeSummary();
    } catch {
      // On a disk that the report has filled, the first summary stands.
    }
  }

  /** A page that cannot be written stops no run. */
  private showProgress(report: StepReport): void {
    const { definition, domain, layout } = this;
    const seconds = (performance.now() - this.startedAt) / 1000;
    const run = { definition, topology: domain.topology, ranks: layout.partition.ranks };
    const output = this.series.findLast(({ step }) => step > 0)?.file;
    try {
      this.live?.update(seconds, () => summariseProgress(run, report, seconds), output);
    } catch (error) {
      this.live = undefined;
      this.emit({ event: 'warning', message: `The report cannot be kept current: ${messageOf(error)}` });
    }
  }

  /** A run that diverged ends on an earlier step than it reached. */
  private seriesWith(pause: Pause): SeriesEntry[] {
    return [...this.series.filter(({ step }) => step < pause.step), entryOf(pause)];
  }

  private removeStaleOutputs(): void {
    const current = new Set(this.series.map(({ file }) => file));
    for (const name of this.folder.list('fields'))
      if (OUTPUT_NAME.test(name) && !current.has(`fields/${name}`)) this.folder.remove(`fields/${name}`);
    this.staleOutputs = false;
  }

  private begin(): void {
    if (this.begun) return;
    this.folder.clear();
    this.history.begin();
    this.begun = this.continuable = true;
  }
}
