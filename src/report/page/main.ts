import type { PageData, View } from '../model.js';
import { element } from './dom.js';
import { FieldFigure, type Scene, WHOLE, aspectOf } from './field-figure.js';
import { chartFigure } from './plot.js';
import { unpack } from './raster.js';

/** The wait is also at least so many times as long as the page took to draw, which competes with the run. */
const RELOAD = { milliseconds: 5000, drawings: 10 };

/** Every field of one view at a time, with a button for each view. */
function viewer(views: View[], ofMesh = false): HTMLElement[] {
  const grid = element('div');
  const edges = element('input', { type: 'checkbox', checked: ofMesh });
  const streamlines = element('input', { type: 'checkbox', checked: !ofMesh });
  const buttons = views.map((view) => element('button', { onclick: () => show(view) }, view.title));

  function show(view: View): void {
    const scene: Scene = {
      view,
      triangles: { coordinates: view.coordinates.map(unpack), corners: unpack(view.triangles) },
      crop: WHOLE,
      edges: edges.checked && !view.simplified,
      streamlines: streamlines.checked,
      redraw: () => figures.forEach((figure) => figure.draw()),
    };
    const figures = view.fields.slice(0, ofMesh ? 1 : undefined).map((field) => new FieldFigure(scene, field));
    edges.disabled = view.simplified;
    streamlines.disabled = !view.fields.some(({ flow }) => flow);
    edges.onchange = streamlines.onchange = () => {
      Object.assign(scene, { edges: edges.checked && !view.simplified, streamlines: streamlines.checked });
      scene.redraw();
    };
    buttons.forEach((button, n) => (button.ariaPressed = String(views[n] === view)));
    grid.className = ofMesh || aspectOf(view) > 2.5 ? 'grid wide' : 'grid pairs';
    grid.replaceChildren(...figures.map(({ node }) => node));
  }

  show(views[0]);
  const switches = [element('label', {}, edges, ' mesh')];
  if (views[0].axes[0].label) switches.push(element('label', {}, streamlines, ' streamlines'));
  return [element('nav', {}, ...(views.length > 1 ? buttons : []), ...switches), grid];
}

const pageData = JSON.parse(document.getElementById('data')!.textContent) as PageData;
for (const [id, views] of Object.entries(pageData.views)) document.getElementById(id)?.append(...viewer(views));
document.getElementById('mesh')?.append(...viewer(pageData.views.slices, true));
for (const [id, charts] of Object.entries(pageData.charts)) {
  const className = charts.length === 4 ? 'grid pairs' : 'grid';
  document.getElementById(id)?.append(element('div', { className }, ...charts.map(chartFigure)));
}

// The page of a run that is under way follows it, until its reader starts to zoom or to choose.
const reload = document.getElementById('reload') as HTMLInputElement | null;
if (reload) {
  const follow = (): unknown => reload.checked && !document.hidden && location.reload();
  setTimeout(() => setInterval(follow, Math.max(RELOAD.milliseconds, RELOAD.drawings * performance.now())));
  for (const part of document.querySelectorAll('.grid, nav'))
    part.addEventListener('pointerdown', () => (reload.checked = false));
}
