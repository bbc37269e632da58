// The axes and the colour legend around a field's picture.
import type * as Chromatic from 'd3-scale-chromatic';
import { type Interval, type Layer, digitsFor, formatNumber } from '../model.js';

declare const d3: typeof Chromatic & { rgb(colour: string): { r: number; g: number; b: number } };

export interface Box {
  left: number;
  top: number;
  width: number;
  height: number;
}

export function within([low, high]: Interval, share: number): number {
  return low + share * (high - low);
}

export function valueAt({ range, logarithmic }: Layer, share: number): number {
  if (!range) return NaN;
  return logarithmic ? range[0] * (range[1] / range[0]) ** share : within(range, share);
}

/** Whether the values lie well on both sides of zero. */
export function isSigned({ range }: Layer): boolean {
  return range !== null && Math.min(-range[0], range[1]) > 0.2 * Math.max(-range[0], range[1]);
}

/** Blue and red about a white zero, or else viridis. */
export function paletteOf(layer: Layer): number[][] {
  const [low, high] = layer.range ?? [0, 0];
  const reach = Math.max(-low, high);
  const signed = isSigned(layer);
  return Array.from({ length: 256 }, (_, n) => {
    const share = low === high ? 0.5 : n / 255;
    const { r, g, b } = d3.rgb(
      signed ? d3.interpolateRdBu(0.5 - within([low, high], share) / (2 * reach)) : d3.interpolateViridis(share),
    );
    return [r, g, b];
  });
}

/** At most about `count` round numbers in a range, each as its share of the range and its label. */
function roundTicks([low, high]: Interval, count: number): [number, string][] {
  const rough = (high - low) / Math.max(2, count);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= 0.8 * rough) ?? 10);
  const first = Math.ceil(low / step - 1e-6);
  return Array.from({ length: Math.floor(high / step + 1e-6) - first + 1 }, (_, n) => {
    const value = (first + n) * step;
    return [(value - low) / (high - low), formatNumber(value, digitsFor([low, high], 3))];
  });
}

function decadeTicks(range: Interval, count: number): [number, string][] {
  const [low, high] = range.map(Math.log10);
  const step = Math.ceil((high - low) / count);
  const powers = Array.from({ length: count + 1 }, (_, n) => Math.ceil(low) + n * step).filter((power) => power < high);
  return powers.map((power) => [(power - low) / (high - low), formatNumber(10 ** power)]);
}

export function drawAxes(pen: CanvasRenderingContext2D, box: Box, axes: { label?: string; range: Interval }[]): void {
  const bottom = box.top + box.height;
  pen.strokeRect(box.left - 0.5, box.top - 0.5, box.width + 1, box.height + 1);
  pen.textAlign = 'center';
  for (const [share, label] of roundTicks(axes[0].range, box.width / 80)) {
    pen.fillRect(box.left + share * box.width - 0.5, bottom, 1, 5);
    pen.fillText(label, box.left + share * box.width, bottom + 14);
  }
  pen.fillText(`${axes[0].label} (m)`, box.left + box.width / 2, bottom + 30);
  pen.save();
  pen.rotate(-Math.PI / 2);
  pen.fillText(`${axes[1].label} (m)`, -box.top - box.height / 2, box.left - 56);
  pen.restore();
  pen.textAlign = 'right';
  for (const [share, label] of roundTicks(axes[1].range, box.height / 40)) {
    pen.fillRect(box.left - 5, bottom - share * box.height - 0.5, 5, 1);
    pen.fillText(label, box.left - 8, bottom - share * box.height, 42);
  }
}

/** A bar to the right of the box, with the extremes at its ends. */
export function drawLegend(pen: CanvasRenderingContext2D, box: Box, layer: Layer, palette: number[][]): void {
  const left = box.left + box.width + 14;
  const { range } = layer;
  pen.textAlign = 'left';
  if (!range) return pen.fillText('not finite', left, box.top + box.height / 2);
  pen.save();
  for (let y = 0; y < box.height; y++) {
    pen.fillStyle = `rgb(${palette[Math.round((1 - y / (box.height - 1)) * (palette.length - 1))].join()})`;
    pen.fillRect(left, box.top + y, 14, 1.5);
  }
  pen.restore();
  const exact = (share: number): [number, string] => [share, formatNumber(valueAt(layer, share), digitsFor(range, 3))];
  const inner = layer.logarithmic ? decadeTicks(range, box.height / 24) : roundTicks(range, box.height / 36);
  const clear = inner.filter(([share]) => Math.min(share, 1 - share) * box.height > 15);
  for (const [share, label] of range[0] === range[1] ? [exact(0.5)] : [exact(0), ...clear, exact(1)]) {
    const y = box.top + (1 - share) * box.height;
    pen.fillRect(left + 14, y - 0.5, 4, 1);
    pen.fillText(label, left + 21, y, 62);
  }
}
