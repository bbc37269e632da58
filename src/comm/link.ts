import { createHash, timingSafeEqual } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { WebSocket, WebSocketServer } from 'ws';
import { ClusterError, messageOf } from '../errors.js';
import { Decoder, MAX_FRAME_BYTES, encode } from './wire.js';

const SOCKET_OPTIONS = { perMessageDeflate: false, maxPayload: MAX_FRAME_BYTES };

/** An authenticated WebSocket that carries whole messages. */
export class Link {
  onMessage: (message: object) => void = () => {};
  onClose: (reason: string) => void = () => {};
  private reason = 'the connection closed';

  constructor(private readonly socket: WebSocket) {
    const decoder = new Decoder();
    socket.on('message', (frame: Buffer) => {
      try {
        const message = decoder.push(frame);
        if (message) this.onMessage(message);
      } catch (error) {
        this.drop(messageOf(error));
      }
    });
    socket.on('error', (error) => this.drop(error.message));
    socket.on('close', () => this.onClose(this.reason));
  }

  /** Copies the message at once. `flushed` is called when it has left this process, or never will. */
  send(message: object, flushed?: () => void): void {
    const frames = [...encode(message)];
    frames.forEach((frame, i) => this.socket.send(frame, i === frames.length - 1 ? flushed : undefined));
  }

  drop(reason: string): void {
    this.reason = reason;
    this.socket.terminate();
  }
}

export interface Listener {
  url: string;
  close(): void;
}

function sameSecret(a: string, b: string): boolean {
  const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
  return timingSafeEqual(digest(a), digest(b));
}

/** Listens on loopback. The token is checked at the upgrade, so no frame of a stranger is ever parsed. */
export async function listen(token: string, accept: (link: Link) => void): Promise<Listener> {
  const sockets = new WebSocketServer({ ...SOCKET_OPTIONS, noServer: true });
  const server = createServer((_, response) => response.writeHead(404).end());
  server.on('upgrade', (request, socket, head) => {
    socket.on('error', () => socket.destroy());
    if (!sameSecret(request.headers.authorization ?? '', `Bearer ${token}`))
      socket.end('HTTP/1.1 401 Unauthorized\r\n\r\n');
    else sockets.handleUpgrade(request, socket, head, (accepted) => accept(new Link(accepted)));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    url: `ws://127.0.0.1:${(server.address() as AddressInfo).port}`,
    close() {
      for (const client of sockets.clients) client.terminate();
      server.close();
      server.closeAllConnections();
    },
  };
}

/** `prepare` runs before the first message can arrive. */
export function dial(url: string, token: string, prepare: (link: Link) => void): Promise<Link> {
  return new Promise((resolve, reject) => {
    // A zero mask spares both ends a pass over every byte.
    const socket = new WebSocket(url, {
      ...SOCKET_OPTIONS,
      headers: { authorization: `Bearer ${token}` },
      generateMask: (mask) => mask.fill(0),
    });
    socket.once('error', (error) => reject(new ClusterError(`Cannot connect to ${url}: ${error.message}`)));
    socket.once('open', () => {
      const link = new Link(socket);
      prepare(link);
      resolve(link);
    });
  });
}
