// The styles and scripts that make the page stand alone.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { Html } from './html.js';
import type { PageData } from './model.js';

const STYLE = `
body { font: 15px/1.45 system-ui, sans-serif; color: #1c2430; background: #fff; max-width: 1180px; margin: 0 auto; padding: 28px 24px 60px; overflow-wrap: anywhere }
h1 { font-size: 30px; margin: 0 }
h2 { font-size: 19px; margin: 34px 0 14px; padding-bottom: 6px; border-bottom: 1px solid #dde2e8 }
small, dt, thead, header > p { color: #5d6877; font-weight: 400 }
small { font-size: 13px; margin-left: 8px }
header > p { margin: 2px 0 }
dl { display: flex; flex-wrap: wrap; gap: 10px 44px; margin: 18px 0 }
dl div { display: flex; flex-direction: column-reverse }
dt { font-size: 13px }
dd { font-size: 22px; font-weight: 600; margin: 0 }
.status { font-size: 14px; padding: 3px 12px; border-radius: 14px; vertical-align: middle; margin-left: 8px }
.notice { padding: 9px 14px; border-radius: 6px; margin: 8px 0; white-space: pre-line }
.good { color: #14602f; background: #dcf3e3 }
.busy { color: #0b4a75; background: #dcedf9 }
.doubtful { color: #6e4b00; background: #fdf1d2 }
.bad { color: #96201a; background: #fde3e0 }
.table { display: inline-block; vertical-align: top; max-width: 100%; max-height: 480px; overflow: auto; margin: 0 48px 20px 0 }
table { border-collapse: collapse; font-size: 14px; font-variant-numeric: tabular-nums; overflow-wrap: normal }
th, td { padding: 3px 0 3px 26px; text-align: right; font-weight: 400; border-bottom: 1px solid #edf0f3 }
th:first-child { text-align: left; padding-left: 0 }
.bar { width: 160px }
.bar i { display: block; height: 11px; background: #0072b2 }
.grid { display: grid; gap: 18px 24px; grid-template-columns: repeat(auto-fit, minmax(min(340px, 100%), 1fr)) }
.grid.wide { grid-template-columns: 1fr }
.grid.pairs { grid-template-columns: repeat(auto-fit, minmax(min(460px, 100%), 1fr)) }
figure { margin: 0; min-width: 0; break-inside: avoid }
figcaption { font-weight: 600; font-size: 14px; display: flex; flex-wrap: wrap; gap: 4px 10px; align-items: baseline; min-height: 26px }
figcaption output { margin-left: auto; font-weight: 400; font-variant-numeric: tabular-nums }
figure > canvas { display: block; width: 100%; cursor: crosshair }
nav { display: flex; flex-wrap: wrap; gap: 6px; align-items: center; margin-bottom: 14px }
nav label { margin-left: 14px; font-size: 14px }
button, select { font: inherit; font-size: 13px; font-weight: 400; color: inherit; background: #fff; border: 1px solid #c6cdd6; border-radius: 5px; padding: 1px 4px }
button { padding: 4px 12px; cursor: pointer }
button[aria-pressed=true] { color: #fff; background: #1c2430; border-color: #1c2430 }
.uplot, .u-legend { font: 13px system-ui, sans-serif }
.u-legend th, .u-legend td { border: 0; padding: 2px 4px; font-weight: 400 }
.u-legend .u-series:first-child:has(.u-value:empty), .u-legend .u-series:has(.u-value:empty) th::after { display: none }
.u-legend { min-height: 26px }
@media print { h2 { break-after: avoid } h2 small, button[aria-pressed=false], nav label { display: none } .table { max-height: none } * { print-color-adjust: exact } }
`;

/** In the order of their dependencies. They share one scope in the page. */
const PAGE_MODULES = [
  'model',
  'page/dom',
  'page/plot',
  'page/raster',
  'page/frame',
  'page/streamlines',
  'page/field-figure',
  'page/main',
];

function libraries(): { scripts: string[]; style: string } {
  const { resolve } = createRequire(import.meta.url);
  const colours = resolve('d3-scale-chromatic');
  const inDist = (entry: string, file: string): string =>
    readFileSync(path.join(path.dirname(entry), '../dist', file), 'utf8');
  const d3 = ['d3-color', 'd3-interpolate', 'd3-scale-chromatic'].map((name) =>
    inDist(createRequire(colours).resolve(name), `${name}.min.js`),
  );
  const uplot = resolve('uplot');
  return { scripts: [inDist(uplot, 'uPlot.iife.min.js'), ...d3], style: inDist(uplot, 'uPlot.min.css') };
}

let files: { scripts: string[]; style: string; own: string } | undefined;

/** Once, however often the page is written. */
export function loadAssets(): NonNullable<typeof files> {
  const read = (name: string): string => readFileSync(new URL(`${name}.js`, import.meta.url), 'utf8');
  return (files ??= {
    ...libraries(),
    own: PAGE_MODULES.map(read)
      .join('')
      .replace(/^import .*\n/gm, ''),
  });
}

/** The scripts come in pieces, since joining them would copy megabytes of data. */
export function assets(data: PageData): { styles: Html; scripts: string[] } {
  const { scripts, style, own } = loadAssets();
  return {
    styles: new Html(`<style>${style}${STYLE}</style>`),
    scripts: [
      '<script type="application/json" id="data">',
      // With no "<" in the data, no name can end the element.
      JSON.stringify(data).replaceAll('<', '\\u003c'),
      '</script>\n',
      ...scripts.map((script) => `<script>${script}</script>\n`),
      `<script type="module">${own}</script>\n`,
    ],
  };
}
