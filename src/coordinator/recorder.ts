import type { Case } from '../case/load.js';
import type { ResultFolder } from '../results/folder.js';
import { History } from '../results/history.js';
import { lineFileName, sampleLine } from '../results/lines.js';
import type { Summary } from '../results/summary.js';
import { type SeriesEntry, pvdText, vtuParts } from '../results/vtk.js';
import type { Field, StepReport } from '../solver/reports.js';
import type { Domain } from './domain.js';
import type { Emit } from './events.js';
import type { Partition } from './partition.js';

/** Writes what the ranks report into the result folder, which it leaves untouched until there is something to write. */
export class Recorder {
  private readonly history: History;
  private readonly series: SeriesEntry[] = [];
  private started = false;

  constructor(
    private readonly folder: ResultFolder,
    private readonly definition: Case,
    private readonly domain: Domain,
    private readonly partition: Partition,
    private readonly emit: Emit,
  ) {
    this.history = new History(folder, definition);
  }

  step(report: StepReport): void {
    this.start();
    this.history.append(report);
    const { step, time: simTime, stepSize, residuals, pressureIterations } = report;
    this.emit({ event: 'step', step, simTime, stepSize, residuals, pressureIterations });
  }

  output({ step, time, final }: { step: number; time: number; final: boolean }, fields: Field[]): void {
    const { folder, domain, series } = this;
    this.start();
    const file = `fields/${String(step).padStart(7, '0')}.vtu`;
    folder.write(file, vtuParts(domain.topology, fields, this.partition.rankOfTetrahedron));
    // A run that diverged ends on an earlier step than it reached.
    while (series.length > 0 && series.at(-1)!.step >= step) series.pop();
    series.push({ step, time, file });
    folder.write('solution.pvd', [pvdText(series)]);
    const scalars = this.definition.problem.scalars.map(({ name }) => name);
    for (const { name, samples } of final ? domain.lines : [])
      folder.write(lineFileName(name), [sampleLine(domain.topology, fields, scalars, samples)]);
    this.emit({ event: 'output', step, simTime: time, file });
  }

  finish(summary: Summary): void {
    this.folder.write('summary.json', [`${JSON.stringify(summary, null, 2)}\n`]);
  }

  private start(): void {
    if (this.started) return;
    this.started = true;
    this.folder.clear();
    this.history.begin();
  }
}
