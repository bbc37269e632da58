// Fluent's .msh.h5 and .cas.h5. Nodes, faces and cells come in numbered sections, each for a range of their numbers.
import type { Group, MeshBuilder } from '../builder.js';
import { type Node, numberOf, textOf } from '../hdf5/tree.js';
import { MOST_CORNERS } from '../split/polygons.js';
import { FluentMesh, type Zone } from './zones.js';

const SOLID_CELLS = 17;

interface Section {
  node: Node;
  first: number;
  last: number;
}

function sectionsOf(parent?: Node): Section[] {
  return [...(parent?.children.values() ?? [])]
    .map((node) => ({ node, first: numberOf(node, 'minId'), last: numberOf(node, 'maxId') }))
    .filter(({ first, last }) => last >= first)
    .sort((a, b) => a.first - b.first);
}

class Hdf5Reader {
  private readonly mesh: FluentMesh;

  constructor(
    private readonly root: Node,
    private readonly builder: MeshBuilder,
  ) {
    this.mesh = new FluentMesh(builder);
  }

  read(): Group[] {
    const { mesh, builder } = this;
    mesh.dimension = numberOf(this.root, 'dimension');
    if (mesh.dimension !== 2 && mesh.dimension !== 3) builder.fail('expected a Fluent mesh of 2 or 3 dimensions');
    this.readNodes();
    const count = this.readFaces();
    mesh.cells.forEach((cells, side) => {
      cells.append(new Int32Array(count).fill(-1));
      for (const { node, first, last } of sectionsOf(this.find(`faces/c${side}`))) {
        const { values } = node;
        if (first < 1 || last > count || values.length !== last - first + 1) this.failAt(`faces/c${side}`);
        for (let n = 0; n < values.length; n++) cells.values[first - 1 + n] = values[n] - 1;
      }
    });
    let reached = 0;
    for (const zone of this.readZones('faces')) {
      if (zone.first !== reached + 1) this.failAt('faces/zoneTopology');
      mesh.faceZones.push(zone);
      reached = zone.last;
    }
    if (reached !== count) this.failAt('faces/zoneTopology');
    for (const zone of this.readZones('cells')) mesh.cellZones.push(zone);
    for (const items of ['faces', 'cells'] as const)
      for (const { first, last } of sectionsOf(this.find(`${items}/tree`))) mesh.idle[items].push([first, last]);
    for (const { first, last } of sectionsOf(this.find('faces/interface'))) mesh.idle.faces.push([first, last]);
    return mesh.finish();
  }

  private find(path: string): Node | undefined {
    return path.split('/').reduce<Node | undefined>((node, name) => node?.children.get(name), this.root);
  }

  private failAt(path: string): never {
    this.builder.fail(`the Fluent mesh is damaged: ${path} does not fit the rest`);
  }

  private readNodes(): void {
    const { points } = this.builder;
    const { dimension } = this.mesh;
    for (const { node, first, last } of sectionsOf(this.find('nodes/coords'))) {
      const count = last - first + 1;
      if (first !== points.length / 3 + 1 || node.values.length !== dimension * count) this.failAt('nodes/coords');
      const at = points.extend(3 * count);
      for (let n = 0; n < count; n++)
        for (let axis = 0; axis < dimension; axis++)
          points.values[at + 3 * n + axis] = node.values[dimension * n + axis];
    }
  }

  /** Returns how many there are. */
  private readFaces(): number {
    const nodes = new Int32Array(MOST_CORNERS);
    let count = 0;
    for (const { node, first, last } of sectionsOf(this.find('faces/nodes'))) {
      const [sizes, all] = ['nnodes', 'nodes'].map(
        (name) => node.children.get(name)?.values ?? this.failAt('faces/nodes'),
      );
      if (first !== count + 1 || sizes.length !== last - count) this.failAt('faces/nodes');
      for (let n = 0, at = 0; n < sizes.length; at += sizes[n++]) {
        if (!Number.isInteger(sizes[n]) || at + sizes[n] > all.length) this.failAt('faces/nodes');
        for (let k = 0; k < sizes[n]; k++) nodes[k] = all[at + k];
        this.mesh.addFace(nodes, sizes[n]);
      }
      count = last;
    }
    return count;
  }

  private readZones(items: 'faces' | 'cells'): Zone[] {
    const column = (name: string): Node | undefined => this.find(`${items}/zoneTopology/${name}`);
    const [ids, firsts, lasts, types, shadows] = ['id', 'minId', 'maxId', 'zoneType', 'shadowZoneId'].map(
      (name) => column(name)?.values ?? [],
    );
    const names = textOf(column('name')).split(/[;\n]/);
    return Array.from(ids, (id, n) => {
      const solid = items === 'cells' && types[n] === SOLID_CELLS;
      this.mesh.labels.set(id, { name: names[n], type: solid ? 'solid' : undefined });
      if (shadows[n] > 0) this.mesh.partners.set(id, shadows[n]).set(shadows[n], id);
      if (!Number.isInteger(firsts[n]) || !Number.isInteger(lasts[n])) this.failAt(`${items}/zoneTopology`);
      return { id, first: firsts[n], last: lasts[n], type: types[n] };
    })
      .filter(({ first, last }) => last >= first && last > 0)
      .sort((a, b) => a.first - b.first);
  }
}

export function parseFluentHdf5(root: Node, builder: MeshBuilder): Group[] {
  const [first] = root.children.get('meshes')!.children.values();
  return new Hdf5Reader(first ?? builder.fail('this Fluent file holds no mesh'), builder).read();
}
