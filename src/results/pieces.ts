const PIECE_BYTES = 2 ** 28;

/** An array's bytes in pieces, since Node hashes, reads and writes less than 2 GiB a call, and views 4 GiB at most. */
export function* piecesOf({ buffer, byteOffset, byteLength }: ArrayBufferView): Generator<Uint8Array> {
  for (let at = 0; at < byteLength; at += PIECE_BYTES)
    yield new Uint8Array(buffer, byteOffset + at, Math.min(PIECE_BYTES, byteLength - at));
}
