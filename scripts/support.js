// What the verification and validation scripts share.
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { parse } from 'csv-parse/sync';
import { run } from '../dist/index.js';

/** @typedef {import('../dist/index.js').Summary & { table(file: string): Record<string, number>[] }} Result */

export const CACHE = path.resolve('.cache');

/**
 * Runs an example's folder or file, and keeps its results in the cache under this name.
 * @type {(example: string, name: string, options?: { set?: string[], ranks?: number }) => Promise<Result>}
 */
export async function runExample(example, name, { set = [], ranks } = {}) {
  const out = path.join(CACHE, 'runs', name);
  const file = path.join('examples', example, example.endsWith('.yaml') ? '' : 'case.yaml');
  const summary = await run(file, {
    out,
    ranks,
    overwrite: true,
    set: [...set, 'checkpoint=false'],
  });
  if (summary.message) console.error(`${name}: ${summary.message}`);
  return { ...summary, out, table: (file) => parse(readFileSync(path.join(out, file)), { columns: true, cast: true }) };
}

/** @type {(title: string, header: string[], rows: (string | number)[][]) => void} */
export function printTable(title, header, rows) {
  const lines = [header, header.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`);
  console.log(`\n### ${title}\n\n${lines.join('\n')}`);
}
