import type { Socket } from 'node:net';
import { receiver } from '../libc.js';

const SLAB_BYTES = 2 ** 20;
const LEAST_ROOM_BYTES = 2 ** 16;

let slab = Buffer.alloc(0);

/**
 * A function that hands a socket's stream what has arrived, without a turn of the event loop, which goes on reading
 * it too. Undefined where that cannot be done, as with TLS.
 */
export function socketPoller(socket: Socket): (() => undefined) | undefined {
  // Node does not document this; without it the event loop does all the reading.
  const descriptor = (): number => (socket as { _handle?: { fd?: number } })._handle?.fd ?? -1;
  const receive = 'encrypted' in socket || descriptor() < 0 ? undefined : receiver();
  if (!receive) return undefined;
  return () => {
    if (slab.length < LEAST_ROOM_BYTES) slab = Buffer.allocUnsafeSlow(SLAB_BYTES);
    const count = receive(descriptor(), slab, slab.length, 0);
    if (count <= 0) return;
    const chunk = slab.subarray(0, count);
    slab = slab.subarray(count);
    socket.push(chunk);
  };
}
