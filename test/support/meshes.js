// Small meshes for tests, and writers of the formats that the readers accept.
import { bytesInMemory } from '../../dist/mesh/formats/bytes.js';
import { makeBox } from '../../dist/mesh/box.js';
import { MeshBuilder } from '../../dist/mesh/formats/builder.js';
import { parseFluent } from '../../dist/mesh/formats/fluent/sections.js';
import { parseGmsh } from '../../dist/mesh/formats/gmsh/read.js';
import { formatOf } from '../../dist/mesh/formats/read.js';
import { Scanner } from '../../dist/mesh/formats/scanner.js';
import { splitCells } from '../../dist/mesh/formats/split/split.js';
import { parseSu2 } from '../../dist/mesh/formats/su2.js';
import { parseUnv } from '../../dist/mesh/formats/unv.js';
import { parseVtu } from '../../dist/mesh/formats/vtu/read.js';
import { surveyMesh } from '../../dist/mesh/survey.js';
import { buildTopology } from '../../dist/mesh/topology.js';

export const TYPES = { line: 1, triangle: 2, quadrangle: 3, tetrahedron: 4, hexahedron: 5, prism: 6, pyramid: 7 };
const VTK_TYPES = { 2: 5, 3: 9, 4: 10, 5: 12, 6: 13, 7: 14 };

export function chunks(values, size) {
  return Array.from({ length: values.length / size }, (_, n) => [...values.slice(size * n, size * n + size)]);
}

/** A model has points as [x, y, z], elements as { type, group, corners }, and the names of its groups by number. */
export function boxModel(cells = [1, 1, 1], { min = [0, 0, 0], max = [1, 1, 1] } = {}) {
  const { points, tetrahedra, groups } = makeBox({ min, max, cells });
  const faces = groups.flatMap(({ triangles }, n) =>
    chunks(triangles, 3).map((corners) => ({ type: TYPES.triangle, group: n + 1, corners })),
  );
  return {
    points: chunks(points, 3),
    elements: [...faces, ...chunks(tetrahedra, 4).map((corners) => ({ type: TYPES.tetrahedron, group: 1, corners }))],
    names: Object.fromEntries(groups.map(({ name }, n) => [n + 1, name])),
  };
}

class Output {
  parts = [];

  constructor({ binary, sizeBytes = 8, bigEndian }) {
    Object.assign(this, { binary, sizeBytes, order: bigEndian ? 'BE' : 'LE' });
  }

  text(line) {
    this.parts.push(Buffer.from(`${line}\n`));
  }

  /** A letter a value: i for an int, s for a size, r for a real. The last letter repeats. */
  row(kinds, ...values) {
    if (!this.binary) return this.text(values.join(' '));
    values.forEach((value, n) => {
      const kind = kinds[n] ?? kinds.at(-1);
      const part = Buffer.alloc(kind === 'r' ? 8 : kind === 's' ? this.sizeBytes : 4);
      if (kind === 'r') part[`writeDouble${this.order}`](value);
      else if (part.length === 8) part[`writeBigUInt64${this.order}`](BigInt(value));
      else part[`writeInt32${this.order}`](value);
      this.parts.push(part);
    });
  }

  section(name, writeBody) {
    this.text(`$${name}`);
    writeBody();
    this.text(`${this.binary ? '\n' : ''}$End${name}`);
  }
}

const dimensionOf = ({ type }) => (type <= TYPES.quadrangle ? 2 : 3);

function writeLists(out, { points, elements }, tags) {
  out.section('Nodes', () => {
    out.text(points.length);
    points.forEach((point, n) => out.row('ir', tags[n], ...point));
  });
  out.section('Elements', () => {
    out.text(elements.length);
    elements.forEach(({ type, group, corners }, n) => {
      const head = out.binary ? [type, 1, 2, n + 1] : [n + 1, type, 2];
      out.row('i', ...head, group, group, ...corners.map((corner) => tags[corner]));
    });
  });
}

function writeBlocks(out, { points, elements }, tags, newest) {
  const tag = newest ? 's' : 'i';
  const range = (numbers) => (newest ? [Math.min(...numbers), Math.max(...numbers)] : []);
  const head = (dimension, entity) => (newest ? [dimension, entity] : [entity, dimension]);
  const groups = [2, 3].map((dimension) => [
    ...new Set(elements.filter((element) => dimensionOf(element) === dimension).map(({ group }) => group)),
  ]);
  out.section('Entities', () => {
    out.row('s', 0, 0, groups[0].length, groups[1].length);
    for (const group of groups.flat()) out.row('irrrrrrsis', group, 0, 0, 0, 1, 1, 1, 1, group, 0);
  });
  out.section('Nodes', () => {
    out.row('s', 1, points.length, ...range(tags));
    out.row('iiis', ...head(3, 1), 0, points.length);
    if (newest) for (const number of tags) out.row('s', number);
    points.forEach((point, n) => (newest ? out.row('r', ...point) : out.row('ir', tags[n], ...point)));
  });
  out.section('Elements', () => {
    out.row('s', elements.length, elements.length, ...range([1, elements.length]));
    elements.forEach((element, n) => {
      out.row('iiis', ...head(dimensionOf(element), element.group), element.type, 1);
      out.row(tag, n + 1, ...element.corners.map((corner) => tags[corner]));
    });
  });
}

export function writeGmsh(model, { version = 2.2, tags = model.points.map((_, n) => n + 1), ...encoding } = {}) {
  const out = new Output(encoding);
  out.section('MeshFormat', () => {
    out.text(`${version} ${out.binary ? 1 : 0} ${out.sizeBytes}`);
    if (out.binary) out.row('i', 1);
  });
  const names = Object.entries(model.names ?? {}).map(([number, name]) => `2 ${number} "${name}"`);
  out.section('PhysicalNames', () => out.text([names.length, ...names].join('\n')));
  if (version < 4) writeLists(out, model, tags);
  else writeBlocks(out, model, tags, version > 4);
  return Buffer.concat(out.parts);
}

export function writeSu2({ points, elements, names }) {
  const row = ({ type, corners }) => [VTK_TYPES[type], ...corners].join('\t');
  const cells = elements.filter((element) => dimensionOf(element) === 3);
  const markers = Object.entries(names).flatMap(([number, name]) => {
    const faces = elements.filter((element) => dimensionOf(element) === 2 && element.group === Number(number));
    return [`MARKER_TAG= ${name}`, `MARKER_ELEMS= ${faces.length}`, ...faces.map(row)];
  });
  const lines = [
    ...['% a comment', 'NDIME= 3', `NELEM= ${cells.length}`, ...cells.map((cell, n) => `${row(cell)} ${n}`)],
    ...[`NPOIN= ${points.length} ${points.length}`, '%', ...points.map((point) => point.join(' '))],
    ...[`NMARK= ${Object.keys(names).length}`, ...markers, ''],
  ];
  return Buffer.from(lines.join('\n'));
}

const SCANNED = { gmsh: parseGmsh, su2: parseSu2, fluent: parseFluent, unv: parseUnv };

/** Reads any single file but HDF5, without waiting. */
export function topologyOf(content, { name = 'test.msh', windowSize, ...options } = {}) {
  const bytes = bytesInMemory(name, Buffer.from(content));
  const builder = new MeshBuilder(name, options);
  const parse = SCANNED[formatOf(bytes)];
  const groups = parse ? parse(new Scanner(bytes, windowSize), builder) : parseVtu(bytes, builder);
  return buildTopology(builder.finish(groups, builder.needsSplitting ? splitCells : undefined));
}

export function surveyOf(content, options) {
  const topology = topologyOf(content, options);
  return { ...surveyMesh(topology), notes: topology.notes };
}

/** Rounded, for comparison with exact values. */
export function areasOf({ patches }) {
  return Object.fromEntries(Object.entries(patches).map(([name, { area }]) => [name, Number(area.toFixed(9))]));
}
