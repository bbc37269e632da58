import { existsSync, readFileSync, readdirSync } from 'node:fs';
import path from 'node:path';
import { InputError, describeFileError } from '../errors.js';
import type { ResultFolder } from '../results/folder.js';
import { HISTORY_FILE } from '../results/history.js';
import type { Summary } from '../results/summary.js';
import { assets } from './assets.js';
import { historyCharts, lineCharts } from './charts.js';
import { cycleTables } from './cycle.js';
import { type Content, markup, section } from './html.js';
import { type Chart, type PageData, formatNumber } from './model.js';
import { type Known, balanceTables, heading, monitorTables, timingTables, wallTable } from './overview.js';
import { refinementCharts, refinementTables } from './refinement.js';
import { type Solution, readLastSolution } from './solution.js';
import { type Table, readTable } from './table.js';
import { type Views, viewsOf } from './views.js';

const FILE = 'report.html';
const FORMAT_VERSION = 1;

function readSummary(folder: string): Partial<Summary> {
  const file = path.join(folder, 'summary.json');
  let summary: Partial<Summary> | null;
  try {
    summary = JSON.parse(readFileSync(file, 'utf8')) as typeof summary;
  } catch (error) {
    throw new InputError(`${file}: cannot read: ${describeFileError(error)}. Give the folder of a run that has ended.`);
  }
  if (typeof summary?.formatVersion !== 'number')
    throw new InputError(`${file} is not the summary of a tetraflow run.`);
  if (summary.formatVersion > FORMAT_VERSION)
    throw new InputError(`${file} has format version ${summary.formatVersion}, which needs a newer tetraflow.`);
  return summary;
}

function chartsOfLines(folder: string, plane: boolean): Chart[] {
  return readdirSync(folder)
    .filter((file) => file.endsWith('.csv'))
    .sort()
    .flatMap((file) => {
      const name = file
        .slice(0, -4)
        .replace(/%([\da-f]{2})/g, (_, code: string) => String.fromCharCode(parseInt(code, 16)));
      return lineCharts(name, readTable(path.join(folder, file)), plane);
    });
}

function page(
  summary: Known,
  data: PageData,
  problems: string[],
  hints: Record<string, string>,
  plane: boolean,
): string[] {
  const { styles, scripts } = assets(data);
  const place = (id: string): Content =>
    (data.charts[id] ?? data.views[id])?.length > 0 && markup`<div id="${id}"></div>`;
  const body = markup`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'">
<title>${summary.case} · tetraflow</title>
${styles}
</head>
<body>
${heading(summary, problems, plane)}
<noscript><p class="notice doubtful">The plots need JavaScript.</p></noscript>
${[
  section(
    'Mesh refinement',
    [refinementTables(summary), place('refinement')],
    'The exact answer should lie in the band.',
  ),
  section(
    'Last mesh',
    summary.adapt && data.views.slices?.length > 0 && markup`<div id="mesh"></div>`,
    summary.adapt?.mesh,
  ),
  section('Fields', place('slices'), `${hints.state}Drag to zoom; double-click to go back.`),
  section('Walls', [wallTable(summary), place('walls'), place('curves')], hints.walls),
  section('Convergence', place('convergence'), hints.history),
  section(
    'Limit cycle',
    cycleTables(summary, plane),
    'The iteration did not settle, and these values go round with it.',
  ),
  section('Forces', [monitorTables('forces', summary, plane), place('forces')]),
  section('Probes', [monitorTables('probes', summary, plane), place('probes')]),
  section(
    'Patches',
    [monitorTables('patches', summary, plane), place('patches')],
    'Flow rates are outward. The pressure is a mean by area, and the rest by flow.',
  ),
  section('Integrals', [monitorTables('integrals', summary), place('integrals')]),
  section('Lines', place('lines')),
  section('Balances', balanceTables(summary)),
  section('Where the time went', timingTables(summary)),
]}
`;
  return [body.text, ...scripts, '</body>\n</html>\n'];
}

/** What is drawn of one state. */
export interface Pictures extends Views {
  time?: number;
}

export function picturesOf(solution: Solution & { time?: number }): Pictures {
  return { ...viewsOf(solution), time: solution.time };
}

/** Reads one of the folder's files, if it is there. One that is damaged is added to the problems. */
function optional<T>(file: string, read: (file: string) => T, problems: string[]): T | undefined {
  try {
    return existsSync(file) ? read(file) : undefined;
  } catch (error) {
    problems.push(`The results in ${path.basename(file)} are left out: ${describeFileError(error)}.`);
  }
}

function wallHint({ walls, curves }: Pictures): string {
  if (walls.length > 0) return 'Seen from the fluid, with the near walls taken away.';
  if (!curves?.charts.length) return '';
  return `The shear is positive along the axis of its chart.${curves.whole ? '' : ' Only the longest walls are shown.'}`;
}

interface Parts {
  history?: Table;
  pictures?: Pictures;
  problems?: string[];
}

/** Once the run is over, it adds the folder's lines. The page is replaced at once, never in part. */
export function writePage(folder: ResultFolder, summary: Known, { history, pictures, problems = [] }: Parts): void {
  const { slices = [], walls = [], curves, time } = pictures ?? {};
  const running = summary.status === 'running';
  const steady = summary.mode === 'steady';
  const plane = summary.plane ?? curves !== undefined;
  const lines = running ? [] : (optional(folder.file('lines'), (files) => chartsOfLines(files, plane), problems) ?? []);
  const data: PageData = {
    charts: {
      ...(history && historyCharts(history, steady, plane)),
      lines,
      curves: curves?.charts ?? [],
      refinement: refinementCharts(summary),
    },
    views: pictures ? { slices, walls } : {},
  };
  const state = running ? 'A recent output' : summary.status === 'diverged' ? 'The last good state' : 'The last state';
  const hints = {
    state: steady ? `${state}. ` : `${state}, at t = ${formatNumber(time)} s. `,
    walls: pictures ? wallHint(pictures) : '',
    history: history?.thinned ? 'The history is long, so its curves join the extremes of short stretches.' : '',
  };
  folder.write(FILE, page(summary, data, problems, hints, plane));
}

/**
 * Writes report.html from the folder's summary.json, history.csv and lines, and returns its path. Call it after
 * those are written. Only the summary must exist: any other file that is damaged is named in the page and left out.
 *
 * @param final The views of the final fields, if they are at hand. Otherwise those are read from the last VTU file.
 */
export function writeReport(folder: ResultFolder, final?: Views): string {
  const summary = readSummary(folder.path);
  const problems: string[] = [];
  const history = optional(folder.file(HISTORY_FILE), readTable, problems);
  const solution = final ? undefined : optional(folder.file('solution.pvd'), readLastSolution, problems);
  const pictures = final ? { ...final, time: summary.time } : solution && picturesOf(solution);
  writePage(folder, summary, { history, pictures, problems });
  return folder.file(FILE);
}
