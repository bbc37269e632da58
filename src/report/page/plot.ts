import type UPlot from 'uplot';
import { type Chart, type Interval, digitsFor, formatNumber, rangeOf } from '../model.js';
import { FONT, INK, element, onWidth } from './dom.js';

declare const uPlot: typeof UPlot;

/** Okabe and Ito's colours, which colour-blind readers can tell apart. */
const LINE_COLOURS = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#e69f00', '#56b4e9', '#000000'];
const PLOT_HEIGHT = 230;

function padded([low, high]: Interval): Interval {
  const size = Math.max(-low, high);
  const margin = size < 1e-20 ? 1 : high - low > 1e-11 * size ? 0.06 * (high - low) : 0.1 * size;
  return [low - margin, high + margin];
}

/** The range without the first steps, if they would flatten all the rest. */
function settledRange({ x, series, settles }: Chart): Interval | undefined {
  if (!settles || x.length < 20) return undefined;
  const [whole, later] = [0, Math.max(4, Math.floor(x.length / 50))].map((first) =>
    rangeOf(new Float64Array(series.flatMap(({ values }) => values.slice(first).map((value) => value ?? NaN)))),
  );
  return whole && later && whole[1] - whole[0] > 4 * (later[1] - later[0]) ? later : undefined;
}

function tickLabels(ticks: number[]): string[] {
  const range = rangeOf(new Float64Array(ticks)) ?? [0, 1];
  return ticks.map((tick) => formatNumber(tick, digitsFor(range, 3)));
}

function shade(plot: UPlot, band: Interval): void {
  const { ctx, bbox } = plot;
  const [bottom, top] = band.map((value) => plot.valToPos(value, 'y', true));
  ctx.save();
  ctx.fillStyle = '#0072b230';
  ctx.fillRect(bbox.left, top, bbox.width, Math.max(1, bottom - top));
  ctx.restore();
}

function optionsOf(chart: Chart, width: number, settled?: Interval): UPlot.Options {
  const { x, xLabel, logarithmic } = chart;
  const axis = { font: FONT, stroke: INK, grid: { stroke: '#e9edf1', width: 1 }, ticks: { show: false } };
  // The scale along x is not yet up to date when that along y is asked for, but the indices in view are.
  const zoomed = ({ series: [{ idxs }] }: UPlot): boolean => idxs![0] > 0 || idxs![1] < x.length - 1;
  const range = (plot: UPlot, low: number | null, high: number | null): Interval => {
    if (low === null || high === null) return [0, 1];
    if (logarithmic) return [Math.floor(low), Math.floor(high) + 1];
    if (chart.counts) return [0, Math.max(5, high + 1)];
    if (chart.band) return padded([Math.min(low, chart.band[0]), Math.max(high, chart.band[1])]);
    return padded(settled && !zoomed(plot) ? settled : [low, high]);
  };
  const readout = (value: number | null): string => (value === null ? '' : formatNumber(value, 7));
  return {
    width,
    height: PLOT_HEIGHT,
    hooks: { drawAxes: chart.band ? [(plot) => shade(plot, chart.band!)] : [] },
    scales: {
      x: { time: false, range: (_, low, high) => (low < high ? [low, high] : padded([low, high])) },
      y: { range },
    },
    axes: [
      {
        ...axis,
        label: xLabel,
        labelFont: FONT,
        labelSize: 18,
        size: 26,
        space: 64,
        values: (_, ticks) => tickLabels(ticks),
      },
      {
        ...axis,
        size: (_, labels) => 16 + 7 * Math.max(4, ...(labels ?? []).map((label) => label.length)),
        values: (_, ticks) => (logarithmic ? ticks.map((power) => formatNumber(10 ** power)) : tickLabels(ticks)),
        ...(logarithmic && { incrs: [1, 2, 5, 10, 20, 50, 100] }),
      },
    ],
    series: [
      { label: xLabel, value: (_, value) => readout(value) },
      ...chart.series.map(({ label }, n) => ({
        label,
        stroke: LINE_COLOURS[n % LINE_COLOURS.length],
        dash: n < LINE_COLOURS.length ? [] : [6, 4],
        width: 1.5,
        points: { show: x.length < 30 },
        value: (_: UPlot, value: number | null) => readout(logarithmic && value !== null ? 10 ** value : value),
      })),
    ],
  };
}

export function chartFigure(chart: Chart): HTMLElement {
  const settled = settledRange(chart);
  const remark = element('small', { title: 'Zoom in on the start to see it.' }, settled ? 'start off scale' : '');
  const figure = element('figure', {}, element('figcaption', {}, chart.title, remark));
  // Logarithms go on a linear axis, which copes with zeros and with any number of decades.
  const curves = chart.series.map(({ values }) =>
    chart.logarithmic ? values.map((value) => (value ? Math.log10(value) : null)) : values,
  );
  let plot: UPlot | undefined;
  onWidth(figure, (width) => {
    plot?.setSize({ width, height: PLOT_HEIGHT });
    plot ??= new uPlot(optionsOf(chart, width, settled), [chart.x, ...curves], figure);
  });
  return figure;
}
