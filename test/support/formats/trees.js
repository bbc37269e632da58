// Writers of the formats that are kept in HDF5. Each gives a tree such as the loader makes, which `saveHdf5` stores.
import { FLUENT_TYPES, elementsOf, partsOf } from './files.js';
import { faceBlocks, keyOf, zonesOf } from './models.js';

function node(name, attributes, children = [], values = new Int8Array(0)) {
  return {
    name,
    attributes: new Map(Object.entries(attributes)),
    children: new Map(children.flat().map((child) => [child.name, child])),
    values,
  };
}

const text = (words) => Int8Array.from(Buffer.from(words));
const integers = (name, values, attributes = {}) => node(name, attributes, [], Int32Array.from(values));
const reals = (name, values, attributes = {}) => node(name, attributes, [], Float64Array.from(values));
const plusOne = (numbers) => numbers.map((number) => number + 1);
const starts = (lists, first) => {
  let end = first;
  return [first, ...lists.map(({ length }) => (end += length))];
};

export function cgnsNode(name, label, data, ...children) {
  const values = typeof data === 'string' ? text(data) : Array.isArray(data) ? Int32Array.from(data) : data;
  return node(name, { label }, [...(values ? [node(' data', {}, [], values)] : []), ...children]);
}

const CGNS_TYPES = { feed: 'BCInflowSubsonic', drain: 'BCOutflow' };

/** `cells` is fixed, mixed, nface, old-nface or parents. `patches` is range, list, points or sections. */
function cgnsZone(model, { cells: layout = 'fixed', patches: marking = 'range', families }) {
  const { points, cells, dimension } = model;
  const sections = [];
  let next = 1;
  const section = (name, type, rows, ...more) => {
    const counted = layout === 'old-nface' ? rows.map((row) => [row.length, ...row]) : rows;
    const offsets =
      type >= 22 && layout !== 'old-nface' ? cgnsNode('ElementStartOffset', 'DataArray_t', starts(rows, 0)) : [];
    const range = cgnsNode('ElementRange', 'IndexRange_t', [next, (next += rows.length) - 1]);
    sections.push(
      cgnsNode(
        name,
        'Elements_t',
        [type, 0],
        range,
        cgnsNode('ElementConnectivity', 'DataArray_t', counted.flat()),
        offsets,
        ...more,
      ),
    );
  };
  const numbers = new Map();
  if (layout === 'fixed' || layout === 'mixed') {
    const write = (name, type, rings) =>
      section(
        name,
        layout === 'mixed' ? 20 : type,
        rings.map((ring) => [...(layout === 'mixed' ? [type] : []), ...plusOne(ring)]),
      );
    write(
      'GridElements',
      dimension === 3 ? 17 : 7,
      cells.map(({ corners }) => corners),
    );
    for (const [name, rings] of marking === 'points' ? [] : Object.entries(model.patches)) {
      rings.forEach((ring, n) => numbers.set(keyOf(ring), next + n));
      write(name, dimension === 3 ? 7 : 3, rings);
    }
  } else {
    const faces = faceBlocks(model).flatMap((block) => block.faces);
    faces.forEach(({ ring }, n) => numbers.set(keyOf(ring), n + 1));
    const parents = [...faces.map(({ owner }) => owner), ...faces.map(({ neighbour }) => neighbour)].map((cell) =>
      cell < 0 ? 0 : faces.length + 1 + cell,
    );
    section(
      'NGonElements',
      22,
      faces.map(({ ring }) => plusOne(ring)),
      layout === 'parents' ? cgnsNode('ParentElements', 'DataArray_t', parents) : [],
    );
    // The signs are left out, as some writers do.
    if (layout !== 'parents')
      section(
        'NFaceElements',
        23,
        cells.map((cell) => cell.faces.map((ring) => numbers.get(keyOf(ring)))),
      );
  }
  const conditions = Object.entries(marking === 'sections' ? {} : model.patches).map(([name, rings]) => {
    const members =
      marking === 'points' ? plusOne([...new Set(rings.flat())]) : rings.map((ring) => numbers.get(keyOf(ring)));
    return cgnsNode(
      families ? `${model.name}-${rings.length}-${name[0]}` : name,
      'BC_t',
      families ? 'FamilySpecified' : (CGNS_TYPES[name] ?? 'BCWall'),
      marking === 'range'
        ? cgnsNode('PointRange', 'IndexRange_t', [members[0], members.at(-1)])
        : cgnsNode('PointList', 'IndexArray_t', members),
      marking === 'points'
        ? []
        : cgnsNode('GridLocation', 'GridLocation_t', dimension === 3 ? 'FaceCenter' : 'EdgeCenter'),
      families ? cgnsNode('FamilyName', 'FamilyName_t', name) : [],
    );
  });
  const coordinates = [...'XYZ'.slice(0, dimension)].map((axis, k) =>
    cgnsNode(
      `Coordinate${axis}`,
      'DataArray_t',
      Float64Array.from(points, (point) => point[k]),
    ),
  );
  return cgnsNode(
    model.name,
    'Zone_t',
    [points.length, cells.length, 0],
    cgnsNode('ZoneType', 'ZoneType_t', 'Unstructured'),
    cgnsNode('GridCoordinates', 'GridCoordinates_t', undefined, coordinates),
    sections,
    cgnsNode('ZoneBC', 'ZoneBC_t', undefined, conditions),
  );
}

/** A CGNS zone for each of the model's, unless it is to be kept `whole`. */
export function cgnsTree(model, options = {}) {
  const families = Object.keys(model.patches).map((name) =>
    cgnsNode(name, 'Family_t', undefined, cgnsNode('FamilyBC', 'FamilyBC_t', CGNS_TYPES[name] ?? 'BCWall')),
  );
  const zones = (options.whole ? [{ ...model, name: 'fluid' }] : partsOf(model)).map((part) => cgnsZone(part, options));
  return node('', {}, [cgnsNode('Base', 'CGNSBase_t', [model.dimension, model.dimension], zones, families)]);
}

export function medTree(model, { polyhedra, old } = {}) {
  const { points, dimension } = model;
  const elements = elementsOf(model);
  const groups = [...new Set(elements.map(({ group }) => group))];
  const byColumns = (rows) => rows[0].flatMap((_, k) => rows.map((row) => row[k]));
  const block = (size) => {
    const own = elements.filter((element) => element.dimension === size);
    const family = integers(
      'FAM',
      own.map(({ group }) => -1 - groups.indexOf(group)),
    );
    if (!polyhedra)
      return node(['', 'SE2', 'QU4', 'HE8'][size], {}, [
        family,
        integers('NOD', plusOne(byColumns(own.map(({ corners }) => corners)))),
      ]);
    const rings = own.flatMap(({ faces, corners }) => (size === 3 ? faces : [corners]));
    const cells =
      size === 3
        ? integers(
            'IFN',
            starts(
              own.map(({ faces }) => faces),
              1,
            ),
          )
        : [];
    return node(size === 3 ? 'POE' : 'POG', {}, [
      family,
      integers('NOD', plusOne(rings.flat())),
      integers('INN', starts(rings, 1)),
      cells,
    ]);
  };
  const content = [
    node('NOE', {}, [reals('COO', byColumns(points.map((point) => point.slice(0, dimension))))]),
    node('MAI', {}, [block(dimension), block(dimension - 1)]),
  ];
  const families = node(
    'ELEME',
    {},
    groups.map((name, n) =>
      node(`FAM_${n}`, { NUM: -1 - n }, [node('GRO', {}, [node('NOM', {}, [], text(name.padEnd(80)))])]),
    ),
  );
  const mesh = node(
    'duct',
    { DIM: dimension, ESP: dimension },
    old ? [content, node('FAS', {}, [families])] : [node('-01-01', {}, content)],
  );
  return node('', {}, [node('ENS_MAA', {}, [mesh]), old ? [] : node('FAS', {}, [node('duct', {}, [families])])]);
}

export function fluentTree(model) {
  const { points, dimension } = model;
  const range = (minId, count) => ({ minId, maxId: minId + count - 1 });
  const table = (zones) =>
    node('zoneTopology', {}, [
      ...['id', 'minId', 'maxId', 'zoneType'].map((key) =>
        integers(
          key,
          zones.map((zone) => zone[key]),
        ),
      ),
      node('name', {}, [], text(zones.map(({ name }) => name).join(';'))),
    ]);
  let first = 1;
  const blocks = faceBlocks(model).map(({ name, faces }, n) => ({
    name,
    faces,
    id: 10 + n,
    zoneType: FLUENT_TYPES[name]?.[0] ?? 3,
    ...range((first += faces.length) - faces.length, faces.length),
  }));
  const sections = (name, make, some = blocks) =>
    node(
      name,
      {},
      some.map(({ faces, minId }, n) => make(String(n + 1), faces, range(minId, faces.length))),
    );
  const faces = node('faces', {}, [
    sections('nodes', (name, own, ids) =>
      node(name, ids, [
        integers(
          'nnodes',
          own.map(({ ring }) => ring.length),
        ),
        integers('nodes', plusOne(own.flatMap(({ ring }) => ring))),
      ]),
    ),
    sections('c0', (name, own, ids) =>
      integers(
        name,
        own.map(({ owner }) => owner + 1),
        ids,
      ),
    ),
    sections(
      'c1',
      (name, own, ids) =>
        integers(
          name,
          own.map(({ neighbour }) => neighbour + 1),
          ids,
        ),
      blocks.slice(0, 1),
    ),
    table(blocks),
  ]);
  const nodes = node('nodes', {}, [
    node('coords', {}, [
      reals(
        '1',
        points.flatMap((point) => point.slice(0, dimension)),
        range(1, points.length),
      ),
    ]),
  ]);
  const cells = node('cells', {}, [
    table(
      zonesOf(model).map(([name, members], n) => ({
        name,
        id: 2 + n,
        zoneType: 1,
        ...range(members[0] + 1, members.length),
      })),
    ),
  ]);
  return node('', {}, [node('meshes', {}, [node('1', { dimension }, [nodes, faces, cells])])]);
}

/** With `wide`, integers take 64 bits. */
export async function saveHdf5(tree, name, { wide } = {}) {
  const { default: h5wasm } = await import('h5wasm/node');
  await h5wasm.ready;
  const store = (parent, { name: own, attributes, children, values }) => {
    const data = wide && values instanceof Int32Array ? BigInt64Array.from(values, BigInt) : values;
    const entity = values.length > 0 ? parent.create_dataset({ name: own, data }) : parent.create_group(own);
    for (const [key, value] of attributes)
      entity.create_attribute(key, value, null, typeof value === 'string' ? 'S33' : '<i');
    for (const child of children.values()) store(entity, child);
  };
  const file = new h5wasm.File(name, 'w');
  for (const child of tree.children.values()) store(file, child);
  file.close();
  return name;
}
