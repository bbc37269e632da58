// In HDF5, a CGNS node is a group with a label, whose value is the dataset " data".
import { type Node, type Numbers, textIn } from '../hdf5/tree.js';

export function childrenOf(parent: Node | undefined, label: string): Node[] {
  return [...(parent?.children.values() ?? [])].filter(({ attributes }) => attributes.get('label') === label);
}

export function valuesOf(node?: Node): Numbers {
  return node?.children.get(' data')?.values ?? new Int8Array(0);
}

export function valuesIn(parent: Node | undefined, name: string): Numbers {
  return valuesOf(parent?.children.get(name));
}

export function wordOf(node?: Node): string {
  return textIn(valuesOf(node));
}

/** The other file in which some part of this node is kept. */
export function findLink(node: Node): string | undefined {
  return node.link ?? [...node.children.values()].map(findLink).find(Boolean);
}
