import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { WebSocket } from 'ws';
import { challenge } from '../../dist/network/credentials.js';
import { MAX_FRAME_BYTES, encode } from '../../dist/network/wire.js';

export async function freePort() {
  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** A relay on loopback. After `cut`, the connections that it then has carry nothing more, and nobody is told. */
export async function relay(t, port) {
  const sockets = [];
  const server = createServer((near) => {
    const far = connect(port, '127.0.0.1');
    for (const socket of [near, far]) sockets.push(socket.on('error', () => {}));
    near.pipe(far).pipe(near);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  t.teardown(() => [server.close(), ...sockets.map((socket) => socket.destroy())]);
  return { url: `ws://127.0.0.1:${server.address().port}`, cut: () => sockets.forEach((socket) => socket.unpipe()) };
}

function closing(socket) {
  return new Promise((resolve) => socket.on('error', () => {}).on('close', resolve));
}

/** Callers that are not proper ranks. Each resolves when the coordinator under test has hung up on it. */
export function badCallers(url, token) {
  const { hostname, port } = new URL(url);
  const raw = (bytes) => {
    const socket = connect(port, hostname).resume();
    if (bytes) socket.write(bytes);
    return closing(socket);
  };
  const framed = (secret, ...frames) => {
    const socket = new WebSocket(url, { headers: challenge(secret).headers });
    return closing(socket.on('open', () => frames.forEach((frame) => socket.send(frame))));
  };
  return {
    'its token is wrong': framed('another token'),
    'its request is malformed': raw('\x00\x01 not HTTP\r\n\r\n'),
    'its request is too large': raw(`GET / HTTP/1.1\r\nx: ${'x'.repeat(5000)}\r\n\r\n`),
    'it stayed silent': Promise.all([raw(), framed(token)]),
    'a frame is not msgpack': framed(token, Buffer.of(0x82, 0xa1)),
    'a hello message has no valid id': framed(token, ...encode({ type: 'hello', id: 5 })),
    'a message is larger than 2048 bytes': framed(token, Buffer.alloc(4096)),
    'Max payload size exceeded': framed(token, Buffer.alloc(MAX_FRAME_BYTES + 1)),
  };
}
