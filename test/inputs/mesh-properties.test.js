import { readFileSync, readdirSync } from 'node:fs';
import test from 'ava';
import fc from 'fast-check';
import { InputError } from '../../dist/errors.js';
import { bytesInMemory } from '../../dist/mesh/formats/bytes.js';
import { Scanner } from '../../dist/mesh/formats/scanner.js';
import { TYPES, areasOf, boxModel, surveyOf, topologyOf, writeGmsh, writeSu2 } from '../support/meshes.js';
import { mutationsOf, settings } from '../support/mutations.js';
import { near } from '../support/solve.js';

const FORMATS = [
  ...[2.2, 4, 4.1].flatMap((version) => [
    { version },
    { version, binary: true },
    { version, binary: true, bigEndian: true },
  ]),
  { version: 4.1, binary: true, sizeBytes: 4 },
];
const triple = (arbitrary) => fc.tuple(arbitrary, arbitrary, arbitrary);
const shuffled = (items) => fc.shuffledSubarray(items, { minLength: items.length });
const between = (min, max) => fc.double({ min, max, noNaN: true });

/** A box whose points and elements are in any order, with cells inverted, points unused, and tags dense or sparse. */
const scrambledBox = fc
  .record({
    cells: triple(fc.integer({ min: 1, max: 3 })),
    min: triple(between(-1e3, 1e3)),
    size: triple(between(0.5, 4)),
  })
  .chain(({ cells, min, size }) => {
    const model = boxModel(cells, { min, max: min.map((low, axis) => low + size[axis]) });
    const points = [...model.points, [9e3, 0, 0], [0, -1e-30, 0]];
    return fc
      .record({
        order: shuffled(points.map((_, n) => n)),
        elements: fc
          .tuple(
            ...model.elements.map((element) => shuffled(element.corners).map((corners) => ({ ...element, corners }))),
          )
          .chain(shuffled),
        tags: fc
          .constantFrom(2 * points.length, 2 ** 31 - 1)
          .chain((max) =>
            fc.uniqueArray(fc.integer({ min: 1, max }), { minLength: points.length, maxLength: points.length }),
          ),
      })
      .map(({ order, elements, tags }) => ({
        cells,
        size,
        tags,
        model: {
          names: model.names,
          points: order.map((old) => points[old]),
          elements: elements.map((element) => ({
            ...element,
            corners: element.corners.map((old) => order.indexOf(old)),
          })),
        },
      }));
  });

test('every format gives the same mesh, however it is numbered and wherever the window ends', (t) => {
  fc.assert(
    fc.property(scrambledBox, fc.integer({ min: 1024, max: 2048 }), ({ cells, size, tags, model }, windowSize) => {
      const plain = writeGmsh(model);
      const expected = topologyOf(plain);
      const essentials = ({ points, tetrahedra, patches }) =>
        [points, tetrahedra, patches.map(({ name, sides }) => [name, sides])].join('|');
      for (const content of [writeSu2(model), ...FORMATS.map((format) => writeGmsh(model, { ...format, tags }))])
        t.is(essentials(topologyOf(content, { windowSize })), essentials(expected));
      const survey = surveyOf(plain);
      t.is(survey.vertices, (cells[0] + 1) * (cells[1] + 1) * (cells[2] + 1));
      near(t, survey.volume, size[0] * size[1] * size[2], 1e-9);
      near(t, survey.patches.ymax.area, size[0] * size[2], 1e-9);
      t.deepEqual(survey.patches.ymax.normal, [0, 1, 0]);
      t.is(survey.patches.unnamed, undefined);
    }),
    settings(25),
  );
});

test('warped bricks, as hexahedra, prisms or pyramids, are split so that they conform and fill their box', (t) => {
  const index = (x, y, z) => x + 4 * y + 16 * z;
  const grid = Array.from({ length: 64 }, (_, n) => [n % 4, (n >> 2) % 4, n >> 4]);
  const pick = (corners, lists) => lists.split(' ').map((list) => [...list].map((k) => corners[k]));
  fc.assert(
    fc.property(
      fc.array(triple(between(-0.25, 0.25)), { minLength: 64, maxLength: 64 }),
      fc.array(fc.constantFrom('hexahedron', 'pyramid', 'prism'), { minLength: 9, maxLength: 9 }),
      (shifts, columns) => {
        const points = grid.map((point, n) =>
          point.map((value, axis) => (value % 3 === 0 ? value : value + shifts[n][axis])),
        );
        const elements = grid
          .filter((origin) => !origin.includes(3))
          .flatMap(([x, y, z]) => {
            const corners = [0, 1].flatMap((k) => [
              index(x, y, z + k),
              index(x + 1, y, z + k),
              index(x + 1, y + 1, z + k),
              index(x, y + 1, z + k),
            ]);
            const shape = columns[x + 3 * y];
            corners.push(
              points.push([0, 1, 2].map((axis) => corners.reduce((sum, n) => sum + points[n][axis] / 8, 0))) - 1,
            );
            const lists = {
              hexahedron: '01234567',
              prism: '012456 023467',
              pyramid: '01238 47658 04518 15628 26738 37408',
            }[shape];
            return pick(corners, lists).map((list) => ({ type: TYPES[shape], group: 1, corners: list }));
          });
        const survey = surveyOf(writeGmsh({ points, elements }));
        near(t, survey.volume, 27, 1e-12);
        t.deepEqual(areasOf(survey), { unnamed: 54 });
      },
    ),
    settings(60),
  );
});

test('decimals are read to the nearest double', (t) => {
  const digits = (minLength, maxLength) =>
    fc.string({ unit: fc.constantFrom(...'0123456789'), minLength, maxLength, size: 'max' });
  // Integers from 2^53 on are often exactly halfway between two doubles.
  const word = fc.oneof(
    fc.tuple(between(-1e4, 1e4), fc.integer({ min: 15, max: 21 })).map(([value, length]) => value.toPrecision(length)),
    fc.double({ noNaN: true, noDefaultInfinity: true }).map(String),
    fc.bigInt(2n ** 53n, 2n ** 55n).map((whole) => `${whole / 2n}.${whole % 2n ? 5 : 0}`),
    fc
      .tuple(fc.constantFrom('', '-', '+'), digits(0, 4), digits(14, 22), fc.constantFrom('', 'e-3', 'E+02', 'e7'))
      .map(([sign, whole, decimals, exponent]) => `${sign}${whole}.${decimals}${exponent}`),
  );
  fc.assert(
    fc.property(fc.array(word, { minLength: 200, maxLength: 200 }), (words) => {
      const values = new Float64Array(words.length);
      new Scanner(bytesInMemory('numbers', Buffer.from(words.join(' '))), 1024).reals(values, 0, words.length);
      t.deepEqual(values, Float64Array.from(words, Number));
    }),
    settings(100),
  );
});

const SAMPLES = [
  ...readdirSync('test/fixtures/meshes')
    .filter((name) => /\.(msh|su2)$/.test(name))
    .sort()
    .map((name) => readFileSync(`test/fixtures/meshes/${name}`)),
  ...FORMATS.map((format) => writeGmsh(boxModel(), format)),
];

test('a mutated file is read, or refused with a one-line message', (t) => {
  let refused = 0;
  fc.assert(
    fc.property(mutationsOf(SAMPLES), (content) => {
      try {
        return surveyOf(content, { windowSize: 1024 }).volume > 0;
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        refused++;
        return /^test\.msh:\P{Cc}+$/u.test(error.message);
      }
    }),
    settings(4000),
  );
  t.true(refused > 2000);
});

test('a file that is cut anywhere is refused', (t) => {
  for (const format of [{}, { binary: true }, { version: 4.1, binary: true, sizeBytes: 4 }]) {
    const content = writeGmsh(boxModel(), format);
    for (let length = 0; length < content.length - 1; length++)
      t.throws(() => topologyOf(content.subarray(0, length), { windowSize: 1024 }), { instanceOf: InputError });
  }
});
