// A processor looks only a few tetrahedra or rows ahead, so it would wait for each far cell in turn. WebAssembly cannot
// prefetch. Instead, a short loop reads the cells of a block beforehand, many at a time.
// A list has for each block where its cells start in this same list; and then the cells.
import { activeTetrahedra, cellsOf, neighbours, ownedCells, upwindCellsOf } from './mesh';
import { Int32s, int, record, setInt } from './simd';

/** Tetrahedra, and rows of the cells' matrix, whose data fit in the second-level cache. */
const BLOCK = 512;
export const ROWS = 2048;
/** Keeps the reads from being optimised away. */
const sink = memory.data(4);

let stencilCells: Int32s = 0;
let rowCells: Int32s = 0;

/** Cells whose numbers agree after the shift share a cache line, and those of the last `kept` blocks are still at hand. */
function addFresh(cell: i32, shift: i32, block: i32, kept: i32, lastUses: Int32s, length: i32, list: Int32s): i32 {
  const isFresh = int(lastUses, cell >> shift) < block + 2 - kept;
  setInt(lastUses, cell >> shift, block + 2);
  setInt(list, length, cell);
  return length + <i32>isFresh;
}

/** Fills the list, and returns its length. That is at most 17 for each active tetrahedron, and two more. */
export function listFreshCells(lastUses: Int32s, list: Int32s): i32 {
  const blocks = (activeTetrahedra + BLOCK - 1) / BLOCK;
  let length = blocks + 1;
  for (let t = 0; t < activeTetrahedra; t++) {
    if (t % BLOCK == 0) setInt(list, t / BLOCK, length);
    for (let k = 0; k < 16; k++) {
      const cell = k < 4 ? int(cellsOf(t), k) : int(upwindCellsOf(t), k - 4);
      length = addFresh(cell, 1, t / BLOCK, 1, lastUses, length, list);
    }
  }
  setInt(list, blocks, length);
  return length;
}

/** The same for the rows, which are swept both ways. That is at most 7 for each owned cell, and two more. */
export function listRowCells(lastUses: Int32s, list: Int32s): i32 {
  const blocks = (ownedCells + ROWS - 1) / ROWS;
  let length = blocks + 1;
  for (let block = 0; block < blocks; block++) {
    const end = min(ownedCells, (block + 1) * ROWS);
    setInt(list, block, length);
    for (let i = block * ROWS; i < end; i += 4) length = addFresh(i, 2, block, 0, lastUses, length, list);
    for (let k = 6 * block * ROWS; k < 6 * end; k++)
      length = addFresh(int(neighbours, k), 2, block, 0, lastUses, length, list);
  }
  setInt(list, blocks, length);
  return length;
}

export function bindFreshCells(ofStencils: Int32s, ofRows: Int32s): void {
  stencilCells = ofStencils;
  rowCells = ofRows;
}

function readBlock(list: Int32s, block: i32, field: usize, bytes: usize): void {
  let sum = 0;
  for (let k = int(list, block), end = int(list, block + 1); k < end; k++)
    sum ^= load<i32>(record(field, int(list, k), bytes));
  store<i32>(sink, sum);
}

/** For each tetrahedron of a loop over all of them, and each field with that many bytes a cell. */
export function prefetch(t: i32, field: usize, bytes: usize): void {
  if (!(t & (BLOCK - 1)) && t < activeTetrahedra) readBlock(stencilCells, t / BLOCK, field, bytes);
}

/**
 * For the next block of a sweep over the owned cells that has `done` blocks' worth behind it, and a field with 16 bytes
 * a cell that is read at their neighbours. Returns the block's lowest row.
 */
export function fetchRows(done: i32, count: i32, forward: bool, field: usize): i32 {
  const block = forward ? done / ROWS : (count - 1) / ROWS - done / ROWS;
  readBlock(rowCells, block, field, 16);
  return block * ROWS;
}
