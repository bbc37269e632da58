import type { Case } from '../case/load.js';
import type { StepReport } from '../solver/reports.js';
import type { ResultFolder } from './folder.js';
import { csvRow } from './text.js';

const FILE = 'history.csv';

/** One row a step. */
export class History {
  private readonly columns: [string, (report: StepReport) => number][];

  constructor(
    private readonly folder: ResultFolder,
    { problem, forces, data }: Case,
  ) {
    const scalars = problem.scalars.map(({ name }) => name);
    const columns: History['columns'] = (this.columns = []);
    for (const key of ['step', 'time', 'stepSize', 'pressureIterations'] as const)
      columns.push([key, (report) => report[key]]);
    for (const field of ['velocity', 'pressure', ...scalars])
      columns.push([`residual.${field}`, (report) => report.residuals[field]]);
    forces.forEach(({ name, referenceForce }, n) => {
      [...'xyz'].forEach((axis, k) => columns.push([`${name}.f${axis}`, (report) => report.forces[n][k]]));
      if (referenceForce)
        [...'xyz'].forEach((axis, k) =>
          columns.push([`${name}.c${axis}`, (report) => report.forces[n][k] / referenceForce]),
        );
    });
    Object.keys(data.monitors.probes).forEach((name, n) => {
      ['pressure', 'u', 'v', 'w', ...scalars].forEach((field, k) =>
        columns.push([`${name}.${field}`, (report) => report.probes[n][k]]),
      );
    });
  }

  begin(): void {
    this.folder.write(FILE, [csvRow(this.columns.map(([name]) => name))]);
  }

  append(report: StepReport): void {
    this.folder.append(FILE, csvRow(this.columns.map(([, read]) => read(report))));
  }
}
