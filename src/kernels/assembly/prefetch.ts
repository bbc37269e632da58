// The body of a loop over tetrahedra is too long for the processor to look past, so it would wait for each far cell
// in turn. WebAssembly cannot prefetch. Instead, a short loop reads the cells of a block beforehand, many at a time.
import { activeTetrahedra, cellsOf, upwindCellsOf } from './mesh';
import { Int32s, int, record, setInt } from './simd';

/** Tetrahedra whose cells and geometry fit in the second-level cache. */
const BLOCK = 512;
/** Keeps the reads from being optimised away. */
const sink = memory.data(4);

/** For each block, where its cells start in this same list; and then the cells. */
let fresh: Int32s = 0;

function addFresh(cell: i32, block: i32, lastUses: Int32s, length: i32, list: Int32s): i32 {
  // Two cells share a cache line, and the last block's are still at hand.
  const isFresh = int(lastUses, cell >> 1) < block + 1;
  setInt(lastUses, cell >> 1, block + 2);
  setInt(list, length, cell);
  return length + <i32>isFresh;
}

/** Fills the list, and returns its length. That is at most 17 for each active tetrahedron, and two more. */
export function listFreshCells(lastUses: Int32s, list: Int32s): i32 {
  const blocks = (activeTetrahedra + BLOCK - 1) / BLOCK;
  let length = blocks + 1;
  for (let t = 0; t < activeTetrahedra; t++) {
    if (t % BLOCK == 0) setInt(list, t / BLOCK, length);
    for (let k = 0; k < 16; k++)
      length = addFresh(k < 4 ? int(cellsOf(t), k) : int(upwindCellsOf(t), k - 4), t / BLOCK, lastUses, length, list);
  }
  setInt(list, blocks, length);
  return length;
}

export function bindFreshCells(list: Int32s): void {
  fresh = list;
}

/** For each tetrahedron of a loop over all of them, and each field with that many bytes a cell. */
export function prefetch(t: i32, field: usize, bytes: usize): void {
  if (t & (BLOCK - 1) || t >= activeTetrahedra) return;
  const list = fresh;
  let sum = 0;
  for (let k = int(list, t / BLOCK), end = int(list, t / BLOCK + 1); k < end; k++)
    sum ^= load<i32>(record(field, int(list, k), bytes));
  store<i32>(sink, sum);
}
