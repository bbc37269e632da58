import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import test from 'ava';
import fc from 'fast-check';
import { InputError } from '../../dist/errors.js';
import { readMesh } from '../../dist/mesh/formats/read.js';
import { centroid } from '../../dist/mesh/mesh.js';
import { surveyMesh } from '../../dist/mesh/survey.js';
import { buildTopology } from '../../dist/mesh/topology.js';
import { scratch } from '../support/command.js';
import { VTU_TAGS, partsOf, writeFluent, writePolyMesh, writeUnv, writeVtu } from '../support/formats/files.js';
import { ductModel, faceBlocks, facesOf, keyOf, middleFaces } from '../support/formats/models.js';
import { readAny, saveFiles } from '../support/formats/reading.js';
import { cgnsNode, cgnsTree, fluentTree, medTree, saveHdf5 } from '../support/formats/trees.js';
import { areasOf, chunks } from '../support/meshes.js';
import { mutationsOf, settings } from '../support/mutations.js';
import { near } from '../support/solve.js';

const DUCT = ductModel();
const CHANNEL = ductModel([4, 2]);

/** Each gives a model in some format, and says whether it can hold a 2D one. */
const WRITERS = {
  'Fluent text': [(model) => writeFluent(model), true],
  'Fluent binary': [(model) => writeFluent(model, { real: 'f64' }), true],
  'Fluent big-endian': [(model) => writeFluent(model, { real: 'f32', bigEndian: true }), true],
  'Fluent HDF5': [fluentTree, true],
  'OpenFOAM text': [(model) => writePolyMesh(model)],
  'OpenFOAM binary': [(model) => writePolyMesh(model, { binary: true })],
  'OpenFOAM wide': [(model) => writePolyMesh(model, { binary: true, label: 64, scalar: 32, bigEndian: true })],
  'CGNS fixed': [(model) => cgnsTree(model), true],
  'CGNS mixed': [(model) => cgnsTree(model, { cells: 'mixed', patches: 'list' }), true],
  'CGNS by points': [(model) => cgnsTree(model, { patches: 'points' }), true],
  'CGNS by sections': [(model) => cgnsTree(model, { patches: 'sections' }), true],
  'CGNS NFACE': [(model) => cgnsTree(model, { cells: 'nface' }), true],
  'CGNS 3 NFACE': [(model) => cgnsTree(model, { cells: 'old-nface' })],
  'CGNS parents': [(model) => cgnsTree(model, { cells: 'parents' })],
  MED: [(model) => medTree(model), true],
  'MED 2 polyhedra': [(model) => medTree(model, { polyhedra: true, old: true })],
  UNV: [(model) => writeUnv(model), true],
  'UNV in mm by nodes': [(model) => writeUnv(model, { unitsAMetre: 1000, byNodes: true }), true],
  'VTU text': [(model) => writeVtu(model), true],
  'VTU inline': [(model) => writeVtu(model, { encoding: 'binary', polyhedra: 'streamed' })],
  'VTU compressed': [
    (model) => writeVtu(model, { encoding: 'base64', compressed: true, header: 64, polyhedra: 'indexed' }),
  ],
  'VTU raw pieces': [(model) => writeVtu(partsOf(model), { encoding: 'raw', bigEndian: true }), true],
};

/** The tetrahedra by their corners' places, whatever the numbering. */
function shapeOf({ points, tetrahedra }) {
  const places = chunks(points, 3).map(String);
  return chunks(tetrahedra, 4)
    .map((corners) =>
      corners
        .map((point) => places[point])
        .sort()
        .join(' '),
    )
    .sort();
}

for (const [format, [write, plane]] of Object.entries(WRITERS)) {
  test(`${format} gives the same tetrahedra, patches and zones as every other`, async (t) => {
    const nameOf = (name) => (format.startsWith('VTU') ? VTU_TAGS[name] : name);
    for (const model of plane ? [DUCT, CHANNEL] : [DUCT]) {
      const topology = await readAny(write(model));
      const survey = surveyMesh(topology);
      t.like(survey, { dimensions: model.dimension, tetrahedra: 6 * model.cells.length, connectedParts: 1 });
      t.deepEqual(areasOf(survey), {
        [nameOf('feed')]: 1,
        [nameOf('drain')]: 1,
        [nameOf('sides')]: model === DUCT ? 8 : 4,
      });
      t.deepEqual(shapeOf(topology), shapeOf(await readAny(writeUnv(model))));
      for (const [zone, sign] of Object.entries({ left: -1, right: 1 })) {
        near(t, survey.volumes[nameOf(zone)].volume, 1, 1e-12);
        const { tetrahedra } = topology.volumes.find(({ name }) => name === String(nameOf(zone)));
        t.true(
          tetrahedra.every(
            (n) => Math.sign(centroid(topology.points, topology.tetrahedra.subarray(4 * n, 4 * n + 4))[0] - 1) === sign,
          ),
        );
      }
    }
  });
}

test('the types of patches are kept, also where CGNS gives them by family', async (t) => {
  const types = {
    feed: 'type patch; physicalType inlet;',
    drain: 'type outlet;',
    sides: 'type mappedWall; coeffs { a (1 2); }',
  };
  for (const content of [
    writeFluent(DUCT),
    fluentTree(DUCT),
    cgnsTree(DUCT),
    cgnsTree(DUCT, { families: true }),
    writePolyMesh(DUCT, { types }),
  ]) {
    const { patches } = surveyMesh(await readAny(content));
    t.like(patches, { feed: { kind: 'inlet', area: 1 }, drain: { kind: 'outlet' }, sides: { kind: 'wall', area: 8 } });
  }
});

test('an inner surface stays open, unless the file says that it is a wall', async (t) => {
  const middle = middleFaces(DUCT);
  const model = { ...DUCT, patches: { ...DUCT.patches, middle } };
  const open = [writeUnv(model), medTree(model), writeFluent(model, { types: { middle: [2, 'interior'] } })];
  for (const binary of [true, false]) open.push(writePolyMesh(DUCT, { binary, faceZones: { middle } }));
  for (const content of open)
    t.like(surveyMesh(await readAny(content)), { connectedParts: 1, patches: { middle: { faces: 0, innerFaces: 8 } } });
  for (const content of [writeFluent(model), cgnsTree(model)])
    t.like(surveyMesh(await readAny(content)), { connectedParts: 2, patches: { middle: { faces: 16, area: 2 } } });
});

test('a baffle on shared points has a patch on each side, and keeps its rim', async (t) => {
  const [inner, ...patches] = faceBlocks(DUCT);
  const face = inner.faces.find(({ ring }) => keyOf(ring) === keyOf(middleFaces(DUCT)[0]));
  const blocks = [
    { ...inner, faces: inner.faces.filter((other) => other !== face) },
    ...patches,
    { name: 'back', faces: [{ ring: face.ring.toReversed(), owner: face.neighbour, neighbour: -1 }] },
    { name: 'front', faces: [{ ...face, neighbour: -1 }] },
  ];
  for (const content of [writePolyMesh(DUCT, { blocks }), writeFluent(DUCT, { blocks })]) {
    // Only the baffle's corner in the corner of the duct is parted.
    t.like(surveyMesh(await readAny(content)), {
      vertices: DUCT.points.length + 1,
      patches: { front: { area: 0.25, normal: [1, 0, 0] }, back: { area: 0.25, normal: [-1, 0, 0] } },
    });
  }
});

test('second-order UNV elements are read by their corners', async (t) => {
  const corners = [
    [0, 0, 0],
    [2, 0, 0],
    [0, 2, 0],
    [0, 0, 3],
  ];
  const nodes = ['00', '01', '11', '12', '22', '20', '03', '13', '23', '33'].map(([a, b]) =>
    corners[a].map((x, axis) => (x + corners[b][axis]) / 2),
  );
  const text = `-1\n2411\n${nodes.map((point, n) => `${n + 1} 1 1 1\n${point.join(' ')}\n`).join('')}-1\n-1\n2412\n1 118 1 1 1 10\n1 2 3 4 5 6 7 8\n9 10\n-1\n`;
  const topology = await readAny(Buffer.from(text));
  t.like(surveyMesh(topology), { vertices: 4, volume: 2 });
  t.regex(topology.notes[0], /only their corners/);
});

test('HDF5 files are read from disk, gzipped or not, and a damaged one is named', async (t) => {
  const file = await saveHdf5(cgnsTree(DUCT, { cells: 'nface' }), path.join(scratch(t), 'duct'), { wide: true });
  const content = readFileSync(file);
  writeFileSync(`${file}.gz`, gzipSync(readFileSync(await saveHdf5(medTree(DUCT), `${file}.med`))));
  for (const name of [file, `${file}.gz`])
    t.deepEqual(areasOf(surveyMesh(buildTopology(await readMesh(name)))), { feed: 1, drain: 1, sides: 8 });
  writeFileSync(file, content.subarray(0, content.length >> 1));
  await t.throwsAsync(readMesh(file), {
    name: 'InputError',
    message: /HDF5 file is truncated or damaged \(truncated file/,
  });
});

test('an OpenFOAM mesh is found from its case, and one that is not whole is refused', async (t) => {
  const folder = scratch(t);
  const refuses = (message) => t.throwsAsync(readMesh(folder), { name: 'InputError', message });
  await refuses(/neither an OpenFOAM case/);
  mkdirSync(path.join(folder, 'system'));
  await refuses(/make it with blockMesh/);
  const part = saveFiles(
    path.join(folder, 'processor0/constant/polyMesh'),
    writePolyMesh(DUCT, { types: { drain: 'type processor;' } }),
  );
  await refuses(/decomposed OpenFOAM case; join it with reconstructParMesh/);
  await t.throwsAsync(readMesh(part), { message: /one part of a decomposed/ });
  const { points, ...files } = writePolyMesh(DUCT);
  const polyMesh = saveFiles(path.join(folder, 'constant/polyMesh'), files);
  await refuses(/no file "points"/);
  saveFiles(polyMesh, { 'points.gz': gzipSync(points) });
  saveFiles(path.join(folder, '2/polyMesh'), files);
  saveFiles(folder, { 'duct.foam': '' });
  for (const given of [polyMesh, path.dirname(polyMesh), path.join(folder, 'duct.foam')])
    t.is((await readMesh(given)).tetrahedra.length, 4 * 96);
  t.regex((await readMesh(folder)).notes.join(), /time 2 has a later one.*also decomposed/);
});

test('structured CGNS, other compressors and open cells are refused', async (t) => {
  const tree = cgnsTree(DUCT);
  tree.children
    .get('Base')
    .children.get('left')
    .children.set('ZoneType', cgnsNode('ZoneType', 'ZoneType_t', 'Structured'));
  await t.throwsAsync(readAny(tree), { message: /structured CGNS \(zone "left"\).*export it with unstructured/ });
  const packed = writeVtu(DUCT, { encoding: 'binary', compressed: true }).toString();
  await t.throwsAsync(readAny(Buffer.from(packed.replace('ZLib', 'LZ4'))), {
    message: /vtkLZ4DataCompressor.*save it with ZLib/,
  });
  for (const [model, place] of [
    [DUCT, '0.25, 0.25, 0.25'],
    [CHANNEL, '0.333333, 0.25'],
  ]) {
    const [{ ring }] = [...facesOf(model).values()].filter((face) =>
      face.ring.every((point) => model.points[point][0] === 0),
    );
    const blocks = faceBlocks(model).map(({ name, faces }) => ({
      name,
      faces: faces.filter((face) => face.ring !== ring),
    }));
    await t.throwsAsync(readAny(writeFluent(model, { blocks })), {
      message: new RegExp(`the cell at \\(${place}\\) does not close`),
    });
  }
});

/** One of the trees, with some value, attribute or node changed or gone. */
function mutatedTrees(trees) {
  const nodesOf = (node) => [node, ...[...node.children.values()].flatMap(nodesOf)];
  const number = fc.constantFrom(0, 1, -1, 2, 3, 20, 22, 23, 99, 2 ** 31 - 1, -(2 ** 31), 0.5, 1e308, NaN);
  return fc
    .tuple(fc.constantFrom(...trees), fc.noBias(fc.nat()), fc.noBias(fc.nat()), number, fc.nat(4))
    .map(([given, pick, place, value, kind]) => {
      const tree = structuredClone(given);
      const nodes = nodesOf(tree);
      const node = nodes[pick % nodes.length];
      const keyIn = (map) => [...map.keys()][place % map.size];
      if (node.values.length === 0)
        return (
          kind < 2 ? node.attributes.set(keyIn(node.attributes), value) : node.children.delete(keyIn(node.children)),
          tree
        );
      if (kind === 0) node.values = node.values.subarray(0, place % node.values.length);
      else
        (node.values = kind === 1 ? Float64Array.from(node.values) : node.values)[place % node.values.length] = value;
      return tree;
    });
}

test('a mutated mesh in any format is read, or refused with a one-line message', async (t) => {
  const models = [ductModel([2, 1, 1]), ductModel([2, 2])];
  const all = Object.values(WRITERS).flatMap(([write, plane]) =>
    models.slice(0, plane ? 2 : 1).map((model) => write(model)),
  );
  const folders = all
    .filter(({ points }) => points)
    .flatMap((files) =>
      Object.keys(files).map((name) => mutationsOf([files[name]]).map((content) => ({ ...files, [name]: content }))),
    );
  const mutants = fc.oneof(
    mutationsOf(all.filter(Buffer.isBuffer)),
    fc.oneof(...folders),
    mutatedTrees(all.filter(({ children }) => children)),
  );
  let refused = 0;
  const isHandled = (content) =>
    readAny(content).then(
      (topology) => surveyMesh(topology).volume > 0,
      (error) => {
        if (!(error instanceof InputError)) throw error;
        refused++;
        return /^test\.msh:\P{Cc}+$/u.test(error.message);
      },
    );
  await fc.assert(fc.asyncProperty(mutants, isHandled), settings(2400));
  t.true(refused > 1200);
});
