// The cases of the turbulence models. Finer meshes than an example's own need Gmsh.
import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { CACHE, runExample } from '../support.js';
import { curve, interpolate, percentOff } from './curves.js';
import { AEROFOIL, AHMED_DRAG, BEND, CHANNEL, PLATE_DRAG, TAYLOR_GREEN } from './published.js';

/** @typedef {import('./cases.js').Validation} Validation */

const MODELS = ['k-omega-sst', 'spalart-allmaras'];

/** @type {(script: string, dimensions: number, name: string, value: number) => string} */
function meshOf(script, dimensions, name, value) {
  const file = path.join(CACHE, `${path.basename(script, '.geo')}-${value}.msh`);
  mkdirSync(CACHE, { recursive: true });
  execFileSync('gmsh', [`-${dimensions}`, '-bin', script, '-setnumber', name, `${value}`, '-o', file]);
  return `mesh=${file}`;
}

/** The cells across the channel, and their grading, for first nodes at this y⁺ and a growth of about 1.2. */
function channelCells(yPlus) {
  const first = (3 * yPlus) / 2003;
  if (first > 1 / 12) return { cells: 2 * Math.round(1 / first), grading: 1 };
  const layers = Math.round(Math.log(1 + 0.2 / first) / Math.log(1.2));
  let ratio = 1.2;
  for (let round = 0; round < 200; round++) ratio = (1 + (ratio - 1) / first) ** (1 / layers);
  return { cells: 2 * layers, grading: ratio ** (layers - 1) };
}

/** @type {Validation} */
async function wallSpacing() {
  const [rows, ours] = [[], {}];
  for (const model of MODELS) {
    for (const yPlus of [0.5, 2, 5, 15, 30, 100]) {
      const { cells, grading } = channelCells(yPlus);
      const set = [`turbulence.model=${model}`, `mesh.box.cells=[2,${cells},2]`, `mesh.box.grading=[1,${grading},1]`];
      const result = await runExample('channel', 'spacing', { set, ranks: 1 });
      const bulk = result.fluxes.xmax.volume / (2 * 0.4);
      rows.push([
        `${model}, y⁺ ${yPlus}`,
        result,
        `bulk velocity ${bulk.toFixed(2)}, ${percentOff(bulk, CHANNEL.bulk)}`,
      ]);
      (ours[model] ??= []).push([result.walls.ymin.yPlus.mean, bulk]);
    }
  }
  return { rows, ours, published: CHANNEL.bulk };
}

/** A periodic piece of pipe, of diameter 1: with wall layers and prisms along it, or of tetrahedra alone. */
const PIPE = `SetFactory("OpenCASCADE");
DefineConstant[ layered = 1 ];
If (layered)
  Disk(1) = {0, 0, 0, 0.5};
  Field[1] = BoundaryLayer; Field[1].CurvesList = {1}; Field[1].Quads = 1;
  Field[1].Size = 0.02; Field[1].Ratio = 1.2; Field[1].Thickness = 0.12; BoundaryLayer Field = 1;
  Extrude {0, 0, 0.6} { Surface{1}; Layers{3}; Recombine; }
  Physical Surface("start") = {1}; Physical Surface("end") = {3};
Else
  Cylinder(1) = {0, 0, 0, 0, 0, 0.6, 0.5};
  Periodic Surface{2} = {3} Translate {0, 0, 0.6};
  Physical Surface("start") = {3}; Physical Surface("end") = {2};
EndIf
Physical Volume("fluid") = {1};
Mesh.MeshSizeMax = layered ? 0.09 : 0.075;
`;

/** Colebrook's friction factor. */
function colebrook(reynolds, roughness) {
  let root = 7;
  for (let round = 0; round < 30; round++) root = -2 * Math.log10(roughness / 3.7 + (2.51 * root) / reynolds);
  return root ** -2;
}

/** @type {Validation} */
async function pipe() {
  const rows = [];
  const script = path.join(CACHE, 'pipe.geo');
  mkdirSync(CACHE, { recursive: true });
  writeFileSync(script, PIPE);
  for (const layered of [1, 0]) {
    const mesh = meshOf(script, 3, 'layered', layered);
    for (const [model, roughness] of MODELS.flatMap((name) => [0, 1e-3].map((height) => [name, height]))) {
      const force = colebrook(1e5, roughness) / 2;
      const boundaries = `{start: {type: periodic, with: end}, default: {type: wall, roughness: ${roughness}}}`;
      const set = [mesh, `turbulence.model=${model}`, 'fluid.viscosity=1e-5', 'monitors=null'];
      set.push(`sources.momentum=[0,0,${force}]`, `boundaries=${boundaries}`);
      const result = await runExample('channel', 'pipe', { set, ranks: 1 });
      const speed = Math.abs(result.fluxes.end.volume) / (Math.PI / 4);
      const finding = `friction factor ${percentOff((2 * force) / speed ** 2, colebrook(1e5 * speed, roughness))}`;
      rows.push([`${model}, ${layered ? 'layers' : 'no layers'}, roughness ${roughness}`, result, finding]);
    }
  }
  return { rows, ours: [] };
}

/** @type {Validation} */
async function bend(ranks) {
  const [rows, ours] = [[], {}];
  const [diameter, speed] = [0.104, 8.7];
  const flowRate = (speed * Math.PI * diameter ** 2) / 8;
  const places = Array.from({ length: 41 }, (_, n) => 0.94 * (n / 40 - 0.5));
  const keys = {
    fluid: { viscosity: (speed * diameter) / 60000 },
    sources: null,
    initial: null,
    boundaries: {
      inlet: { type: 'inlet', flowRate, profile: 'developed', intensity: 0.05, lengthScale: 0.07 * diameter },
      outlet: { type: 'outlet' },
      symmetry: { type: 'slip' },
      wall: { type: 'wall' },
    },
    monitors: { probes: Object.fromEntries(places.map((r, n) => [`p${n}`, [2 * diameter, 0, (2 + r) * diameter]])) },
  };
  const set = Object.entries(keys).map(([key, value]) => `${key}=${JSON.stringify(value)}`);
  set.push(meshOf('scripts/validation/bend.geo', 3, 'refine', 1));
  for (const model of [...MODELS, 'k-epsilon']) {
    const result = await runExample('channel', 'bend', { set: [...set, `turbulence.model=${model}`], ranks });
    ours[model] = places.map((r, n) => [r, result.probes[`p${n}`].velocity[0] / speed]);
    const misses = BEND.filter(([r]) => r < places.at(-1)).map(([r, u]) => interpolate(ours[model], r) - u);
    const miss = Math.hypot(...misses) / Math.sqrt(misses.length);
    rows.push([model, result, `off by ${miss.toFixed(3)} bulk velocities, root mean square`]);
  }
  return { rows, ours, published: BEND };
}

/** @type {Validation} */
async function flatPlate(ranks) {
  const rows = [];
  for (const model of MODELS) {
    for (const refine of [0.25, 0.5, 1]) {
      const set = [meshOf('examples/flat-plate/plate.geo', 2, 'refine', refine), `turbulence.model=${model}`];
      const result = await runExample('flat-plate', 'plate', { set, ranks });
      const [drag] = result.forces.plate.coefficients;
      rows.push([
        `${model}, refine ${refine}`,
        result,
        `drag ${drag.toFixed(6)}, ${percentOff(drag, PLATE_DRAG[model])}`,
      ]);
    }
  }
  return { rows, ours: [] };
}

/** @type {Validation} */
async function aerofoil(ranks) {
  const rows = [];
  const [cos, sin] = [Math.cos(Math.PI / 18), Math.sin(Math.PI / 18)];
  for (const refine of [0.5, 1]) {
    const result = await runExample('aerofoil', 'aerofoil', {
      set: [meshOf('examples/aerofoil/naca0012.geo', 2, 'refine', refine)],
      ranks,
    });
    const [x, y] = result.forces.wing.coefficients;
    const [lift, drag] = [y * cos - x * sin, x * cos + y * sin];
    const finding = `lift ${lift.toFixed(4)}, ${percentOff(lift, AEROFOIL.lift)}; drag ${drag.toFixed(5)}, ${percentOff(drag, AEROFOIL.drag)}`;
    rows.push([`refine ${refine}`, result, finding]);
  }
  return { rows, ours: [] };
}

/** @type {Validation} */
async function ahmedBody(ranks) {
  const rows = [];
  for (const h of [0.04, 0.025]) {
    const result = await runExample('ahmed-body', 'ahmed', {
      set: [meshOf('examples/ahmed-body/ahmed.geo', 3, 'h', h)],
      ranks,
    });
    const [drag] = result.forces.body.coefficients;
    rows.push([`h = ${h}`, result, `drag ${drag.toFixed(3)}, ${percentOff(drag, AHMED_DRAG)}`]);
  }
  return { rows, ours: [] };
}

/** @type {Validation} */
async function taylorGreen(ranks) {
  const [rows, ours] = [[], {}];
  for (const cells of [12, 16, 24]) {
    const set = [`mesh.box.cells=[${cells},${cells},${cells}]`, 'time.end=8', 'output=null'];
    const result = await runExample('taylor-green', 'taylor-green', { set, ranks });
    ours[cells] = curve(result.table('history.csv'), 'time', 'energy.integral');
    const { energy } = result.integrals;
    rows.push([
      `${cells}³`,
      result,
      `energy at t = 8: ${energy.toFixed(4)}, ${percentOff(energy, interpolate(TAYLOR_GREEN, 8))}`,
    ]);
  }
  return { rows, ours, published: TAYLOR_GREEN };
}

export const TURBULENCE_CASES = {
  'wall-spacing': wallSpacing,
  pipe,
  bend,
  'flat-plate': flatPlate,
  aerofoil,
  'ahmed-body': ahmedBody,
  'taylor-green': taylorGreen,
};
