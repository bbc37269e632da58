// Writers of the formats that are not HDF5, from the models of models.js.
import { deflateSync } from 'node:zlib';
import { faceBlocks, facesOf, join, keyOf, pack, zonesOf } from './models.js';

export const FLUENT_TYPES = {
  'interior-fluid': [2, 'interior'],
  feed: [10, 'velocity-inlet'],
  drain: [5, 'pressure-outlet'],
};
const hex = (numbers) => numbers.map((number) => number.toString(16)).join(' ');

/** `real` is f32 or f64 for a binary file. `extra` is text for its end. */
export function writeFluent(model, { real, bigEndian, blocks = faceBlocks(model), types = {}, extra = '' } = {}) {
  const { points, dimension } = model;
  const section = (index, header, type, rows) => {
    const number = index + { f32: 2000, f64: 3000, undefined: 0 }[real];
    const text = () => `\n${rows.map((row) => (type === 'i32' ? hex(row) : row.join(' '))).join('\n')}\n))\n`;
    return [
      `(${number} (${hex(header)})(`,
      real ? [pack(type, rows.flat(), bigEndian), `)\nEnd of Binary Section ${number})\n`] : text(),
    ];
  };
  const faceCount = blocks.reduce((sum, { faces }) => sum + faces.length, 0);
  const labels = [];
  let first = 1;
  return join([
    `(0 a 5" duct (written by a test))\n(4 (${bigEndian ? 23 : 60} 0 0 1 2 4 4 4 8 4 4))\n(2 ${dimension})\n`,
    '(37 ((title "not the end))") (mark #\\()))\n',
    `(10 (0 1 ${hex([points.length])} 0))\n(13 (0 1 ${hex([faceCount])} 0))\n`,
    section(
      10,
      [1, 1, points.length, 1, dimension],
      real,
      points.map((point) => point.slice(0, dimension)),
    ),
    zonesOf(model).map(
      ([name, cells], n) =>
        `(12 (${hex([2 + n, cells[0] + 1, cells.at(-1) + 1])} 1 7))\n(39 (${2 + n} fluid ${name} 1)())\n`,
    ),
    blocks.map(({ name, faces }, n) => {
      const [number, type] = types[name] ?? FLUENT_TYPES[name] ?? [3, 'wall'];
      const size =
        faces.every(({ ring }) => ring.length === faces[0].ring.length) && faces[0]?.ring.length < 5
          ? faces[0].ring.length
          : 0;
      const rows = faces.map(({ ring, owner, neighbour }) => [
        ...(size ? [] : [ring.length]),
        ...[...ring.toReversed(), owner, neighbour].map((k) => k + 1),
      ]);
      labels.push(`(45 (${10 + n} ${type} ${name})())\n`);
      return section(13, [10 + n, first, (first += faces.length) - 1, number, size], 'i32', rows);
    }),
    labels,
    extra,
  ]);
}

/** The files of a polyMesh, by name. `types` has the entries of each patch, and `faceZones` their rings. */
export function writePolyMesh(
  model,
  { binary, label = 32, scalar = 64, bigEndian, types = {}, faceZones = {}, blocks = faceBlocks(model) } = {},
) {
  const faces = blocks.flatMap((block) => block.faces);
  const file = (kind, ...body) =>
    join([
      `/* A test's mesh. */\nFoamFile\n{\n  format ${binary ? 'binary' : 'ascii'};\n  class ${kind};\n`,
      `  arch "${bigEndian ? 'MSB' : 'LSB'};label=${label};scalar=${scalar}";\n}\n// * * //\n`,
      ...body,
      '\n// end\n',
    ]);
  const list = (count, body) => [`\n${count}\n(`, body, ')\n'];
  const labels = (values) => {
    if (!binary && values.length > 1 && values.every((value) => value === values[0]))
      return `${values.length}{${values[0]}}`;
    return list(values.length, binary ? pack(`i${label}`, values, bigEndian) : values.join('\n'));
  };
  const rings = faces.map(({ ring }) => ring);
  let [start, end] = [blocks[0].faces.length, 0];
  const patches = blocks
    .slice(1)
    .map(
      ({ name, faces: { length } }) =>
        `${name}\n{\n  ${types[name] ?? 'type patch;'}\n  inGroups List<word> 1(all);\n  nFaces ${length};\n  startFace ${(start += length) - length};\n}\n`,
    );
  const faceZone = ([name, members]) => {
    const keys = new Set(members.map(keyOf));
    const flips = binary ? list(keys.size, Buffer.alloc(keys.size, 1)) : `${keys.size}{0}`;
    return [
      `${name} { type faceZone; faceLabels List<label> `,
      labels(rings.flatMap((ring, n) => (keys.has(keyOf(ring)) ? n : []))),
      '; flipMap List<bool> ',
      flips,
      '; }\n',
    ];
  };
  const zones = (entries, write) => file('regIOobject', list(entries.length, entries.map(write)));
  return {
    points: file(
      'vectorField',
      list(
        model.points.length,
        binary
          ? pack(`f${scalar}`, model.points.flat(), bigEndian)
          : model.points.map((point) => `(${point.join(' ')})`).join('\n'),
      ),
    ),
    faces: binary
      ? file('faceCompactList', labels([0, ...rings.map(({ length }) => (end += length))]), labels(rings.flat()))
      : file('faceList', list(rings.length, rings.map((ring) => `${ring.length}(${ring.join(' ')})`).join('\n'))),
    owner: file('labelList', labels(faces.map(({ owner }) => owner))),
    neighbour: file('labelList', labels(blocks[0].faces.map(({ neighbour }) => neighbour))),
    boundary: file('polyBoundaryMesh', list(patches.length, patches)),
    cellZones: zones(zonesOf(model), ([name, cells]) => [
      `${name}\n{ type cellZone;\ncellLabels List<label> `,
      labels(cells),
      ';\n}\n',
    ]),
    faceZones: zones(Object.entries(faceZones), faceZone),
  };
}

/** The cells and then the patches' faces, each with its group. */
export function elementsOf(model) {
  const cells = model.cells.map((cell) => ({ ...cell, group: cell.zone ?? 'fluid', dimension: model.dimension }));
  const faces = Object.entries(model.patches).flatMap(([group, rings]) =>
    rings.map((corners) => ({ corners, group, dimension: model.dimension - 1 })),
  );
  return [...cells, ...faces];
}

/** With `byNodes`, patches are groups of nodes. */
export function writeUnv(model, { unitsAMetre = 1, byNodes = false } = {}) {
  const row = (...numbers) => `${numbers.map((number) => String(number).padStart(10)).join('')}\n`;
  const reals = (numbers) =>
    `${numbers.map((number) => number.toExponential(16).replace('e', 'D').padStart(25)).join('')}\n`;
  const dataset = (number, rows) => `    -1\n  ${number}\n${rows.join('')}    -1\n`;
  const elements = elementsOf(model);
  const groups = {};
  elements.forEach(({ group, corners, dimension }, n) => {
    const members =
      byNodes && dimension < model.dimension
        ? corners.map((point) => row(7, 3 * point + 7, 0, 0))
        : [row(8, n + 1, 0, 0)];
    for (const member of members) (groups[group] ??= new Set()).add(member);
  });
  const element = ({ corners, dimension }, n) =>
    row(n + 1, [0, 11, 94, 115][dimension], 2, 1, 7, corners.length) +
    (dimension === 1 ? row(0, 1, 1) : '') +
    row(...corners.map((point) => 3 * point + 7));
  return Buffer.from(
    dataset(151, ['duct\n\nwritten by a test\n']) +
      dataset(164, ['         9user defined                 2\n', reals([unitsAMetre, 1, 1]), reals([273.15])]) +
      dataset(
        2411,
        model.points.map((point, n) => row(3 * n + 7, 1, 1, 11) + reals(point.map((value) => value * unitsAMetre))),
      ) +
      dataset(2412, elements.map(element)) +
      dataset(
        2467,
        Object.entries(groups).map(
          ([name, members], n) => `${row(n, 0, 0, 0, 0, 0, 0, members.size)}${name}\n${[...members].join('')}`,
        ),
      ),
  );
}

export const VTU_TAGS = { sides: 1, walls: 1, feed: 2, drain: 3, left: 7, right: 8, fluid: 7 };

/** `encoding` is ascii, binary, raw or base64, the last two appended. `polyhedra` is streamed or indexed. */
export function writeVtu(models, { encoding = 'ascii', compressed, header = 32, bigEndian, polyhedra } = {}) {
  const appended = [];
  let offset = 0;
  const encode = (data) => {
    const blocks = Array.from({ length: Math.ceil(data.length / 4096) }, (_, n) =>
      deflateSync(data.subarray(4096 * n, 4096 * (n + 1))),
    );
    const sizes = compressed
      ? [blocks.length, 4096, data.length % 4096, ...blocks.map(({ length }) => length)]
      : [data.length];
    const parts = [pack(`i${header}`, sizes, bigEndian), compressed ? Buffer.concat(blocks) : data];
    return join(
      encoding === 'raw' ? parts : (compressed ? parts : [join(parts)]).map((part) => part.toString('base64')),
    );
  };
  const array = (name, type, values, width = 1) => {
    const tag = `<DataArray type="${type.replace('i', 'Int').replace('f', 'Float')}" Name="${name}" NumberOfComponents="${width}"`;
    if (encoding === 'ascii') return `${tag} format="ascii">${values.join(' ')}</DataArray>`;
    const stored = encode(pack(type, values, bigEndian));
    if (encoding === 'binary') return `${tag} format="binary">\n ${stored}\n</DataArray>`;
    appended.push(stored);
    return `${tag} format="appended" offset="${(offset += stored.length) - stored.length}"/>`;
  };
  const ends = (lists) => {
    let end = 0;
    return lists.map(({ length }) => (end += length));
  };
  const piece = (model) => {
    const elements = elementsOf(model);
    const general = ({ dimension }) => polyhedra && dimension === 3;
    const corners = elements.map((element) =>
      general(element) ? [...new Set(element.faces.flat())] : element.corners,
    );
    const types = elements.map((element) =>
      general(element) ? 42 : [0, 3, element.corners.length === 4 ? 9 : 7, 12][element.dimension],
    );
    const streams = elements.map((element) =>
      general(element) ? [element.faces.length, ...element.faces.flatMap((ring) => [ring.length, ...ring])] : [],
    );
    const faceArrays = () => {
      if (polyhedra === 'streamed')
        return [array('faces', 'i64', streams.flat()), array('faceoffsets', 'i64', ends(streams))];
      const rings = [...facesOf(model).values()].map(({ ring }) => ring);
      const numbers = new Map(rings.map((ring, n) => [keyOf(ring), n]));
      const lists = elements.map((element) =>
        general(element) ? element.faces.map((ring) => numbers.get(keyOf(ring))) : [],
      );
      return [
        array('face_connectivity', 'i32', rings.flat()),
        array('face_offsets', 'i32', ends(rings)),
        array('polyhedron_to_faces', 'i32', lists.flat()),
        array('polyhedron_offsets', 'i32', ends(lists)),
      ];
    };
    return [
      `<Piece NumberOfPoints="${model.points.length}" NumberOfCells="${elements.length}">`,
      `<CellData>${array(
        'CellEntityIds',
        'i32',
        elements.map(({ group }) => VTU_TAGS[group]),
      )}</CellData>`,
      `<Points>${array('Points', 'f64', model.points.flat(), 3)}</Points><Cells>`,
      ...[
        array('connectivity', 'i64', corners.flat()),
        array('offsets', 'i32', ends(corners)),
        array('types', 'i8', types),
      ],
      ...(polyhedra ? faceArrays() : []),
      '</Cells></Piece>',
    ].join('\n');
  };
  return join([
    `<?xml version="1.0"?>\n<VTKFile type="UnstructuredGrid" byte_order="${bigEndian ? 'Big' : 'Little'}Endian" header_type="UInt${header}"`,
    `${compressed ? ' compressor="vtkZLibDataCompressor"' : ''}>\n<UnstructuredGrid>\n${[models].flat().map(piece).join('\n')}</UnstructuredGrid>\n`,
    appended.length > 0 ? [`<AppendedData encoding="${encoding}">\n _`, appended, '\n</AppendedData>\n'] : [],
    '</VTKFile>\n',
  ]);
}

/** Each zone as a model of its own, with its own points. */
export function partsOf(model) {
  return zonesOf(model).map(([name, members]) => {
    const cells = members.map((n) => model.cells[n]);
    const used = [...new Set(cells.flatMap(({ faces }) => faces.flat()))];
    const numbers = new Map(used.map((point, n) => [point, n]));
    const renumber = (ring) => ring.map((point) => numbers.get(point));
    const own = (rings) => rings.filter((ring) => ring.every((point) => numbers.has(point))).map(renumber);
    return {
      name,
      dimension: model.dimension,
      points: used.map((point) => model.points[point]),
      cells: cells.map(({ corners, faces }) => ({
        zone: name,
        corners: renumber(corners),
        faces: faces.map(renumber),
      })),
      patches: Object.fromEntries(
        Object.entries(model.patches)
          .map(([patch, rings]) => [patch, own(rings)])
          .filter(([, rings]) => rings.length > 0),
      ),
    };
  });
}
