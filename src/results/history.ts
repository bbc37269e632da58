import { existsSync, readFileSync } from 'node:fs';
import type { Case } from '../case/load.js';
import { InputError, describeFileError } from '../errors.js';
import { kindOf } from '../solver/monitors/kinds.js';
import { PROBED } from '../solver/monitors/probes.js';
import type { StepReport } from '../solver/reports.js';
import type { ResultFolder } from './folder.js';
import { csvRow, scalarColumns } from './text.js';

export const HISTORY_FILE = 'history.csv';

/** The header, and the whole rows. Only names are ever quoted, so a row's cells lie between its commas. */
async function readHistory(file: string): Promise<{ names: string[]; rows: string[] }> {
  const { parse } = await import('csv-parse/sync');
  try {
    const bytes = existsSync(file) ? readFileSync(file) : Buffer.alloc(0);
    const [header] = parse(bytes, { to: 1, bom: true, info: true }) as unknown as {
      record: string[];
      info: { bytes: number };
    }[];
    // What follows the last line end is a row that was cut short.
    const rows = bytes.toString('latin1', header?.info.bytes).split(/\r?\n/).slice(0, -1);
    return { names: header?.record ?? [], rows };
  } catch (error) {
    throw new InputError(`${file}: cannot continue this history: ${describeFileError(error)}.`);
  }
}

/** One row a step. */
export class History {
  private columns: [string, (report: StepReport) => number | ''][];

  constructor(
    private readonly folder: ResultFolder,
    { problem }: Case,
  ) {
    const scalars = problem.scalars.map(({ name }) => name);
    const headings = scalarColumns(scalars, PROBED);
    const columns: History['columns'] = (this.columns = []);
    for (const key of ['step', 'time', 'stepSize', 'pressureIterations'] as const)
      columns.push([key, (report) => report[key]]);
    for (const field of ['velocity', 'pressure'])
      columns.push([`residual.${field}`, (report) => report.residuals[field]]);
    scalars.forEach((name, k) => columns.push([`residual.${headings[k]}`, (report) => report.residuals[name]]));
    problem.monitors.forEach((spec, n) => {
      const own = kindOf(spec).columns(spec, headings);
      // A probe and a patch monitor of one name would both have a pressure.
      const clashes = spec.inner && own.some(([suffix]) => columns.some(([name]) => name === spec.name + suffix));
      for (const [suffix, read] of own)
        columns.push([(clashes ? `${spec.kind}:` : '') + spec.name + suffix, (report) => read(report.monitors[n])]);
    });
  }

  begin(): void {
    this.folder.write(HISTORY_FILE, [csvRow(this.columns.map(([name]) => name))]);
  }

  /**
   * Keeps the rows up to a step. If the monitors have changed since those were written, no column is lost: new ones
   * follow the old, and each is blank where it was not measured.
   */
  async rewind(step: number): Promise<void> {
    const { names, rows } = await readHistory(this.folder.file(HISTORY_FILE));
    const added = [...this.columns];
    const earlier = names.map((name): History['columns'][number] => {
      // A name is written with an apostrophe in front where a spreadsheet would take it for a formula.
      const at = added.findIndex(([own]) => csvRow([own]) === csvRow([name]));
      return at < 0 ? [name, () => ''] : added.splice(at, 1)[0];
    });
    this.columns = [...earlier, ...added];
    const ending = `${','.repeat(added.length)}\n`;
    const kept = rows.filter((row) => parseInt(row) <= step).map((row) => row + ending);
    this.folder.write(HISTORY_FILE, [csvRow(this.columns.map(([name]) => name)), kept.join('')]);
    await this.folder.sync(HISTORY_FILE);
  }

  append(report: StepReport): void {
    this.folder.append(HISTORY_FILE, csvRow(this.columns.map(([, read]) => read(report))));
  }
}
