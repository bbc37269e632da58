// Meshes and cases for the tests of adaptive refinement.
import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { makeBox } from '../../dist/mesh/box.js';
import { FirstMesh } from '../../dist/mesh/refine/first-mesh.js';
import { refine } from '../../dist/mesh/refine/refine.js';
import { Slab } from '../../dist/mesh/refine/slab.js';

/** The unit box, with each point moved. */
export function mappedBox(cells, move = (...point) => point) {
  const mesh = makeBox({ min: [0, 0, 0], max: [1, 1, 1], cells });
  for (let at = 0; at < mesh.points.length; at += 3) mesh.points.set(move(...mesh.points.subarray(at, at + 3)), at);
  return mesh;
}

/** Refines several times, each by `growth`, towards where `size` is small. `mesh` is the result as the solver takes it. */
export function refined(given, { times, growth = 2.5, size = () => 1, plane = false, ...setup }) {
  const slab = plane ? Slab.of(given, 2) : undefined;
  const first = new FirstMesh(given, { slab, pattern: 'uniform', pairs: [], zones: [], ...setup });
  let last = { mesh: first.simplices };
  for (let n = 0; n < times; n++) {
    const { points, elements } = last.mesh;
    const sizes = new Float64Array(points.length / 3).map((_, k) => size(...points.subarray(3 * k, 3 * k + 3)));
    last = refine(last.mesh, first, sizes, growth * elements.origins.length, Infinity);
  }
  return { first, simplices: last.mesh, stranded: last.stranded, mesh: first.toMesh(last.mesh) };
}

export function pointsOf({ points, groups }, name) {
  const { triangles } = groups.find((group) => group.name === name);
  return [...new Set(triangles)].map((point) => [...points.subarray(3 * point, 3 * point + 3)]);
}

/** A 2D gap from radius 1 to 2, with twelve segments around. */
function ringText() {
  const [around, across] = [12, 2];
  const node = (i, j) => 1 + (i % around) + around * j;
  const [nodes, elements] = [[], []];
  for (let j = 0; j <= across; j++) {
    for (let i = 0; i < around; i++) {
      const [radius, angle] = [1 + j / across, (2 * Math.PI * (i + j / 2)) / around];
      nodes.push([node(i, j), radius * Math.cos(angle), radius * Math.sin(angle), 0]);
      if (j % across === 0) elements.push([1, 2, 1 + j / across, 1, node(i, j), node(i + 1, j)]);
      if (j === across) continue;
      elements.push([2, 2, 3, 1, node(i, j), node(i + 1, j), node(i, j + 1)]);
      elements.push([2, 2, 3, 1, node(i + 1, j), node(i + 1, j + 1), node(i, j + 1)]);
    }
  }
  const section = (name, rows) =>
    `$${name}\n${rows.length}\n${rows.map((row) => row.join(' ')).join('\n')}\n$End${name}\n`;
  return [
    '$MeshFormat\n2.2 0 8\n$EndMeshFormat\n',
    section('PhysicalNames', [['1 1 "shaft"'], ['1 2 "casing"'], ['2 3 "gap"']]),
    section('Nodes', nodes),
    section(
      'Elements',
      elements.map((element, n) => [n + 1, ...element]),
    ),
  ].join('');
}

/** 4 π μ Ω a² b² / (b² − a²), against the turning. */
export const TORQUE = (-1.6 * Math.PI) / 3;

/** Writes Couette flow in that gap into a folder, and returns the case file. */
export function writeCouette(folder, changes = {}) {
  writeFileSync(path.join(folder, 'ring.msh'), ringText());
  const content = {
    mesh: 'ring.msh',
    fluid: { viscosity: 0.1 },
    boundaries: { shaft: { type: 'wall', velocity: ['-y', 'x'] }, casing: { type: 'wall' } },
    monitors: { forces: { shaft: { patches: ['shaft'], about: [0, 0] } } },
    adapt: { tolerance: 0.03 },
    ...changes,
  };
  writeFileSync(path.join(folder, 'case.json'), JSON.stringify(content));
  return path.join(folder, 'case.json');
}
