import { readFileSync, readdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import test from 'ava';
import { parseMesh, readMesh } from '../../dist/mesh/formats/read.js';
import { surveyMesh } from '../../dist/mesh/survey.js';
import { buildTopology } from '../../dist/mesh/topology.js';
import { scratch } from '../support/command.js';
import { TYPES, areasOf, boxModel, surveyOf, topologyOf, writeGmsh, writeSu2 } from '../support/meshes.js';
import { near } from '../support/solve.js';

const FIXTURES = 'test/fixtures/meshes';
const fixture = (name) => readFileSync(path.join(FIXTURES, name));
const named = (start) => readdirSync(FIXTURES).filter((name) => name.startsWith(start));
const CUBE = writeGmsh(boxModel()).toString();
const refuses = (t, content, message, name) =>
  t.throws(() => topologyOf(content, { name }), { name: 'InputError', message });

// The duct has a numbered group, overlapping ones, a tag in three dimensions, and its volume in two groups.
for (const name of named('duct-')) {
  test(`${name}, as Gmsh wrote it, is the duct`, (t) => {
    const survey = surveyOf(fixture(name));
    t.like(survey, { vertices: 14, tetrahedra: 24 });
    near(t, survey.volume, 2, 1e-12);
    t.deepEqual(areasOf(survey), { inlet: 1, 'côté aval': 1, 7: 4, ends: 2, unnamed: 4 });
    t.is(/second-order.*corners/.test(survey.notes.join()), name.includes('parametric'));
  });
}

for (const name of named('mixed-')) {
  test(`${name} is split into conforming tetrahedra`, (t) => {
    const survey = surveyOf(fixture(name), { name });
    near(t, survey.volume, 3, 1e-12);
    // Faces that did not conform would add to the unnamed area.
    t.deepEqual(areasOf(survey), { inlet: 1, outlet: 1, unnamed: 12 });
    t.regex(survey.notes.join(), /split into 14 tetrahedra \(hexahedra: 1, prisms: 2, pyramids: 1\)/);
  });
}

test('a warped hexahedron is split from its centre, and a collapsed one is a prism', (t) => {
  const hexahedron = (points, corners) =>
    surveyOf(writeGmsh({ points, elements: [{ type: TYPES.hexahedron, group: 1, corners }] }));
  const { points } = boxModel();
  // A cube whose roof is turned by 45°.
  const roof = [0, 1, 2, 3].map((k) =>
    [Math.sin, (a) => -Math.cos(a)].map((wave) => 0.5 + Math.SQRT1_2 * wave((k * Math.PI) / 2)),
  );
  const twisted = hexahedron([...points.slice(0, 4), ...roof.map((point) => [...point, 1])], [0, 1, 3, 2, 4, 5, 6, 7]);
  t.like(twisted, { vertices: 9, tetrahedra: 12, patches: { unnamed: { faces: 12 } } });
  const wedge = hexahedron(points, [0, 1, 3, 3, 4, 5, 7, 7]);
  t.is(wedge.tetrahedra, 3);
  near(t, wedge.volume, 0.5, 1e-12);
});

test('comments, unknown sections, line ends and a byte-order mark change nothing', (t) => {
  const comment = `$Comments\n${'$Nodes are below. '.repeat(400)}\n$EndComments\n`;
  for (const text of [
    comment + CUBE.replace('$Nodes', () => `${comment}$Notes\n1 2\n$EndNotes\n$Nodes`) + comment,
    CUBE.replaceAll('\n', '\r\n'),
    CUBE.replaceAll('\n', '\r'),
    CUBE.replaceAll('\n', ' \n\n  '),
    `\ufeff${CUBE.trimEnd()}`,
  ])
    t.deepEqual(topologyOf(text), topologyOf(CUBE));
});

test('a gzipped mesh is read and scaled, and a damaged or overblown one is refused', async (t) => {
  const file = path.join(scratch(t), 'duct.msh.gz');
  const packed = gzipSync(fixture('duct-41-binary.msh'));
  writeFileSync(file, packed);
  near(t, surveyMesh(buildTopology(await readMesh(file, 0.001))).volume, 2e-9, 1e-12);
  writeFileSync(file, packed.subarray(0, 300));
  await t.throwsAsync(readMesh(file), { message: /byte \d+: the gzip data is truncated/ });
  writeFileSync(file, gzipSync(Buffer.alloc(3e7)));
  await t.throwsAsync(readMesh(file), { message: /unpack it with gunzip/ });
});

test('names in a Windows code page, repeated names and names without faces', (t) => {
  const names = { 1: 'entrée', 2: 'side', 3: 'side', 4: '5', 9: 'lost' };
  const survey = surveyOf(Buffer.from(writeGmsh({ ...boxModel(), names }).toString(), 'latin1'));
  t.deepEqual(areasOf(survey), { entrée: 1, side: 2, 5: 1, 'group 5': 1, 6: 1 });
  t.regex(survey.notes[0], /names "lost", but gives them no faces/);
});

test('a mesh without groups is all unnamed', (t) => {
  const model = boxModel();
  const elements = model.elements.map((element) => ({ ...element, group: 0 }));
  t.deepEqual(areasOf(surveyOf(writeGmsh({ ...model, elements, names: {} }))), { unnamed: 6 });
});

test('surfaces alone are refused with advice', (t) => {
  const model = boxModel();
  const faces = model.elements.filter(({ type }) => type === TYPES.triangle);
  refuses(t, writeGmsh({ ...model, elements: faces }), /no tetrahedra.*Physical Volume/);
});

test('other kinds of file are named', (t) => {
  refuses(
    t,
    Buffer.from('\xc0\xa8\xa3\xa9ADF Database Version', 'latin1'),
    /test.msh:1: this is CGNS in the ADF.*cgnsconvert/,
  );
  refuses(t, '# by hand\nMeshVersionFormatted 2\n', /a Medit mesh; open it in Gmsh/);
  refuses(t, 'ISO-10303-21;', /STEP.*gmsh -3/);
  refuses(t, '<VTKFile type="PolyData">', /a VTK surface/);
  refuses(t, 'FoamFile { class faceList; }', /give the folder/);
  refuses(t, 'solid part\nfacet normal 0 0 1', /an STL/);
  refuses(t, Buffer.alloc(134), /an STL/, 'binary.STL');
  refuses(t, fixture('duct.geo'), /\.geo geometry.*gmsh -3/);
  refuses(t, 'version https://git-lfs.github.com/spec/v1', /Git LFS/);
  refuses(t, Buffer.from(`\ufeff${CUBE}`, 'utf16le'), /UTF-16/);
  refuses(t, CUBE.replace('2.2 0', '3 0'), /test.msh:2: MSH version 3/);
  refuses(t, CUBE + CUBE, /two meshes in one file/);
  refuses(t, 'hello \x1b[2J', /neither a Gmsh.*"hello \\x1b\[2J"/);
  refuses(t, '', /empty/);
});

test('damage is reported with its line or byte', (t) => {
  const lines = CUBE.split('\n');
  const node = lines.indexOf('$Nodes') + 3;
  const changed = (text) => lines.with(node, text).join('\n');
  refuses(
    t,
    changed('2 1,5 0 0'),
    `test.msh:${node + 1}: expected a number, found "1,5"; decimals take a point, not a comma.`,
  );
  refuses(t, changed('2 nan 0 0'), /found "nan"/);
  refuses(t, changed('1 1 0 0'), /tag 1 twice/);
  refuses(t, changed('99 1 0 0'), /test.msh:\d+: an element uses node 2, which is not defined/);
  refuses(
    t,
    lines.slice(0, -4).join('\n'),
    `test.msh:${lines.length - 4}: the file is truncated: it ends before its data does.`,
  );
  refuses(t, CUBE.slice(0, CUBE.indexOf('$Elements')), /truncated: it ends before \$Elements/);
  refuses(t, fixture('duct-41-binary.msh').subarray(0, 4400), /test.msh: byte 4400: the file is truncated/);
  refuses(
    t,
    CUBE.replace('$Nodes\n8', () => '$Nodes\n2000000000'),
    /a header claims 2000000000 nodes/,
  );
  refuses(
    t,
    writeSu2(boxModel()).toString().replace('NELEM= 6', 'NELEM= 90000000'),
    /a header claims 90000000 elements/,
  );
  refuses(t, writeSu2(boxModel()).toString().split('MARKER_TAG= zmax')[0], /truncated/);
});

test('cells that cannot be solved on are refused with coordinates', (t) => {
  // prettier-ignore
  const points = [[0, 0, 0], [3, 0, 0], [0, 3, 0], [0, 0, 4], [0, 0, -4], [1, 1, 8], [1, 1, 0]];
  const mesh = (...lists) =>
    writeGmsh({
      points,
      names: { 1: 'lid' },
      elements: lists.map((corners) => ({
        type: corners.length === 4 ? TYPES.tetrahedron : TYPES.triangle,
        group: 1,
        corners,
      })),
    });
  refuses(t, mesh([0, 1, 2, 3], [0, 1, 2, 6]), /the tetrahedron at \(1, 1, 0\) has no volume/);
  refuses(t, mesh([0, 1, 2, 3], [0, 1, 2, 4], [0, 1, 2, 5]), /three tetrahedra share the face at \(1, 1, 0\)/);
  refuses(t, mesh([0, 1, 2, 3], [0, 1, 2, 5]), /tangled.* at \(1, 1, 0\)/);
  refuses(
    t,
    mesh([0, 1, 2, 3], [1, 2, 5]),
    /the face of "lid" at \(1.33333, 1.33333, 2.66667\) belongs to no tetrahedron/,
  );
});

test('a file past the size limit is refused from its header', async (t) => {
  const head = Buffer.from('$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n100000001\n');
  const read = (target, position) => {
    head.copy(target.fill(' '), 0, position);
    return target.length;
  };
  const huge = { name: 'huge.msh', size: 1e10, read };
  await t.throwsAsync(parseMesh(huge), {
    message: /huge.msh:5: 100,000,001 nodes are more than the limit of 100,000,000/,
  });
});
