import type { PageData, View } from '../model.js';
import { element } from './dom.js';
import { FieldFigure, type Scene, WHOLE, aspectOf } from './field-figure.js';
import { chartFigure } from './plot.js';
import { unpack } from './raster.js';

/** Every field of one view at a time, with a button for each view. */
function viewer(views: View[]): HTMLElement[] {
  const grid = element('div');
  const edges = element('input', { type: 'checkbox' });
  const buttons = views.map((view) => element('button', { onclick: () => show(view) }, view.title));

  function show(view: View): void {
    const scene: Scene = {
      view,
      triangles: { coordinates: view.coordinates.map(unpack), corners: unpack(view.triangles) },
      crop: WHOLE,
      edges: edges.checked && !view.simplified,
      redraw: () => figures.forEach((figure) => figure.draw()),
    };
    const figures = view.fields.map((field) => new FieldFigure(scene, field));
    edges.disabled = view.simplified;
    edges.onchange = () => {
      scene.edges = edges.checked;
      scene.redraw();
    };
    buttons.forEach((button, n) => (button.ariaPressed = String(views[n] === view)));
    grid.className = aspectOf(view) > 2 ? 'grid wide' : 'grid pairs';
    grid.replaceChildren(...figures.map(({ node }) => node));
  }

  show(views[0]);
  return [element('nav', {}, ...(views.length > 1 ? buttons : []), element('label', {}, edges, ' mesh')), grid];
}

const pageData = JSON.parse(document.getElementById('data')!.textContent) as PageData;
for (const [id, views] of Object.entries(pageData.views)) document.getElementById(id)?.append(...viewer(views));
for (const [id, charts] of Object.entries(pageData.charts)) {
  const className = charts.length === 4 ? 'grid pairs' : 'grid';
  document.getElementById(id)?.append(element('div', { className }, ...charts.map(chartFigure)));
}
