import { FULL_SHARE, type Interval, type View, digitsFor, formatNumber } from '../model.js';
import { FONT, INK, element, onWidth } from './dom.js';
import { type Box, drawAxes, drawLegend, isSigned, paletteOf, valueAt, within } from './frame.js';
import { type Crop, type Raster, type Triangles, paint, rasterise, unpack } from './raster.js';
import { drawStreamlines, traceStreamlines } from './streamlines.js';

const MARGIN = { left: 66, right: 100, top: 10, bottom: 40 };
const TALLEST = 440;
/** A picture that would be lower than this many pixels is stretched. */
const LOWEST = 70;
// prettier-ignore
export const WHOLE: Crop = [[0, 1], [0, 1]];

/** What the figures of one view have in common. */
export interface Scene {
  view: View;
  triangles: Triangles;
  crop: Crop;
  edges: boolean;
  streamlines: boolean;
  redraw(): void;
}

export function aspectOf({ axes: [across, up] }: Pick<View, 'axes'>): number {
  return (across.range[1] - across.range[0]) / (up.range[1] - up.range[0]);
}

/** One field of a view, with its legend, the value under the pointer, and zooming. */
export class FieldFigure {
  readonly node: HTMLElement;
  private readonly canvas = element('canvas', { role: 'img' });
  private readonly choice = element('select', { ariaLabel: 'component', onchange: () => this.draw() });
  private readonly remark = element('small');
  private readonly readout = element('output');
  private box: Box = { left: 0, top: 0, width: 1, height: 1 };
  private drawn?: { raster: Raster; size: number[]; picture: ImageData };
  private dragStart?: number[];

  constructor(
    private readonly scene: Scene,
    private readonly field: View['fields'][number],
  ) {
    const { canvas, choice } = this;
    choice.append(...field.layers.map(({ label }) => element('option', {}, label)));
    choice.hidden = field.layers.length === 1;
    canvas.ariaLabel = `${field.title}, ${scene.view.title}`;
    this.node = element(
      'figure',
      {},
      element('figcaption', {}, field.title, choice, this.remark, this.readout),
      canvas,
    );
    canvas.onpointerdown = (event) => {
      this.dragStart = this.placeOf(event);
      canvas.setPointerCapture(event.pointerId);
    };
    canvas.onpointermove = (event) => this.point(this.placeOf(event));
    canvas.onpointerup = (event) => this.endDrag(this.placeOf(event));
    canvas.onpointerleave = () => (this.readout.value = '');
    canvas.ondblclick = () => this.zoom(WHOLE);
    onWidth(this.node, () => this.draw());
  }

  draw(): void {
    const { canvas, scene } = this;
    const layer = this.field.layers[this.choice.selectedIndex];
    const values = unpack(layer.values);
    const axes = this.shownAxes();
    const room = Math.max(LOWEST, this.node.clientWidth - MARGIN.left - MARGIN.right);
    const aspect = aspectOf({ axes });
    const width = Math.round(Math.max(LOWEST, Math.min(room, TALLEST * aspect)));
    const height = Math.round(Math.min(TALLEST, Math.max(LOWEST, width / aspect)));
    const box = (this.box = { left: MARGIN.left, top: MARGIN.top, width, height });
    const stretch = (aspect * height) / width;
    this.remark.textContent = [
      layer.range && layer.range[0] === layer.range[1] && 'uniform',
      layer.logarithmic && 'logarithmic',
      layer.clipped && 'peaks off scale',
      values.includes(FULL_SHARE + 1) && 'magenta: not finite',
      Math.abs(stretch - 1) > 0.05 && `height ×${formatNumber(stretch, 2)}`,
    ]
      .filter(Boolean)
      .join(', ');

    const density = Math.max(2, Math.ceil(devicePixelRatio));
    canvas.width = density * this.node.clientWidth;
    canvas.height = density * (MARGIN.top + height + MARGIN.bottom);
    const size = [density * width, density * height];
    const raster = rasterise(scene.triangles, values, scene.crop, size, scene.edges);
    const palette = paletteOf(layer);
    const pen = canvas.getContext('2d', { willReadFrequently: true })!;
    pen.putImageData(paint(raster, palette, size[0]), density * box.left, density * box.top);
    pen.scale(density, density);
    if (axes[0].label) {
      // Where there is no fluid: a grey that stands out from the colour scale.
      Object.assign(pen, {
        globalCompositeOperation: 'destination-over',
        fillStyle: isSigned(layer) ? '#7d8590' : '#ccd1d8',
      });
      pen.fillRect(box.left, box.top, width, height);
    }
    Object.assign(pen, { globalCompositeOperation: 'source-over', font: FONT, textBaseline: 'middle' });
    const { flow } = this.field;
    if (flow && scene.streamlines) drawStreamlines(pen, box, traceStreamlines(scene.triangles, flow, scene.crop, box));
    pen.fillStyle = pen.strokeStyle = INK;
    if (axes[0].label) drawAxes(pen, box, axes);
    drawLegend(pen, box, layer, palette);
    this.drawn = { raster, size, picture: pen.getImageData(0, 0, canvas.width, canvas.height) };
  }

  private shownAxes(): View['axes'] {
    const { view, crop } = this.scene;
    return view.axes.map(({ label, range }, k) => ({
      label,
      range: crop[k].map((share) => within(range, share)) as Interval,
    }));
  }

  /** Shares of the picture's width and height, from its lower left corner. */
  private placeOf({ offsetX, offsetY }: MouseEvent): number[] {
    const { left, top, width, height } = this.box;
    return [(offsetX - left) / width, 1 - (offsetY - top) / height].map((share) => Math.min(1, Math.max(0, share)));
  }

  private point(place: number[]): void {
    const { drawn, dragStart, box } = this;
    if (!drawn) return;
    const [column, row] = [place[0], 1 - place[1]].map((share, k) => Math.round(share * (drawn.size[k] - 1)));
    const share = drawn.raster.shares[row * drawn.size[0] + column];
    const layer = this.field.layers[this.choice.selectedIndex];
    const where = this.shownAxes().flatMap(({ label, range }, k) =>
      label ? [`${label} = ${formatNumber(within(range, place[k]), digitsFor(range, 2))}`] : [],
    );
    const beyond = !layer.clipped ? '' : share > 0.999 ? '≥ ' : share < 0.001 ? '≤ ' : '';
    const value = beyond + formatNumber(valueAt(layer, share), digitsFor(layer.range ?? [0, 1], 3));
    this.readout.value = Number.isNaN(share) ? '' : [value, where.join(', ')].filter(Boolean).join(' at ');
    if (!dragStart) return;
    const pen = this.canvas.getContext('2d')!;
    pen.putImageData(drawn.picture, 0, 0);
    pen.fillStyle = '#ffffff66';
    const [x, y] = dragStart;
    pen.fillRect(
      box.left + x * box.width,
      box.top + (1 - y) * box.height,
      (place[0] - x) * box.width,
      (y - place[1]) * box.height,
    );
  }

  private endDrag(end: number[]): void {
    const { dragStart: start, scene } = this;
    this.dragStart = undefined;
    if (!start) return;
    const crop = scene.crop.map((shown, k) =>
      [start[k], end[k]].sort((a, b) => a - b).map((share) => within(shown, share)),
    );
    const deliberate = end.every((share, k) => Math.abs(share - start[k]) > 0.01 && crop[k][1] - crop[k][0] > 1e-3);
    if (deliberate) this.zoom(crop as Crop);
    else if (this.drawn) this.canvas.getContext('2d')!.putImageData(this.drawn.picture, 0, 0);
  }

  private zoom(crop: Crop): void {
    this.scene.crop = crop;
    this.scene.redraw();
  }
}
