// Around each vertex, the cells that touch it are connected by the interfaces that touch it. A breadth-first tree
// spans them, in the form that passShares reads, parents first. Choices follow global numbers, so every rank builds
// the same tree.
import { shareAt } from './balanced-fluxes';
import { vertexOf } from './mesh';
import { Bytes, Int32s, int, record, setInt } from './simd';

/** The number of the interface between two faces. */
function interfaceOf(a: i32, b: i32): i32 {
  return a + b - <i32>(a == 0 || b == 0);
}

function isReached(reached: Bytes, share: i32): bool {
  return load<bool>(record(reached, share, 1));
}

/** Links the shares that can be reached from `root`, after the first `count` links. Returns the new count. */
function growTree(vertex: i32, root: i32, sidesOfCell: Int32s, reached: Bytes, count: i32, links: Int32s): i32 {
  store<bool>(record(reached, root, 1), true);
  for (let parent = root, next = count; ; parent = int(links, 3 * next++)) {
    for (let at = 2 * (parent / 3), end = at + 2; at < end && int(sidesOfCell, at) >= 0; at++) {
      const side = int(sidesOfCell, at);
      for (let other = side & ~3; other <= (side | 3); other++) {
        if (other == side || vertexOf(other) == vertex) continue;
        const share = shareAt(other >> 2, other & 3, vertex);
        if (isReached(reached, share)) continue;
        store<bool>(record(reached, share, 1), true);
        setInt(links, 3 * count, share);
        setInt(links, 3 * count + 1, parent);
        setInt(links, 3 * count++ + 2, 2 * (6 * (side >> 2) + interfaceOf(side & 3, other & 3)) + <i32>(side < other));
      }
    }
    if (next == count) break;
  }
  return count;
}

/** The sides opposite vertex v are sides[around[v]] up to around[v + 1]. Returns the number of links. */
export function buildFluxTrees(
  vertices: i32,
  around: Int32s,
  sides: Int32s,
  ids: Int32s,
  sidesOfCell: Int32s,
  reached: Bytes,
  links: Int32s,
): i32 {
  let count = 0;
  for (let vertex = 0; vertex < vertices;) {
    let root = -1;
    let lowest = i32.MAX_VALUE;
    for (let k = int(around, vertex); k < int(around, vertex + 1); k++) {
      const t = int(sides, k) >> 2;
      if (int(ids, t) >= lowest) continue;
      const share = shareAt(t, (int(sides, k) ^ 1) & 3, vertex);
      if (isReached(reached, share)) continue;
      root = share;
      lowest = int(ids, t);
    }
    if (root < 0) vertex++;
    else count = growTree(vertex, root, sidesOfCell, reached, count, links);
  }
  return count;
}
