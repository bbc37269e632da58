import { lookup } from 'node:dns/promises';
import { once } from 'node:events';
import { type IncomingMessage, type Server, type ServerResponse, createServer } from 'node:http';
import type { AddressInfo, Socket } from 'node:net';
import type { TlsOptions } from 'node:tls';
import { WebSocketServer } from 'ws';
import { InputError, messageOf } from '../errors.js';
import { VERSION } from '../version.js';
import { type Address, isLoopback, plainAddress } from './address.js';
import { PROOF_HEADER, VERSION_HEADER, answerChallenge } from './credentials.js';
import { Link, SOCKET_OPTIONS } from './link.js';
import { type Cancel, countdown } from './ticks.js';

/** All that is read from a caller before it has shown the token. */
const MAX_HEADER_BYTES = 4096;
const MAX_STRANGERS = 2048;
/** Calls wait here while this process computes. */
const BACKLOG = 4096;

const LISTEN_PROBLEMS: Record<string, string> = {
  EADDRINUSE: 'the port is in use',
  EADDRNOTAVAIL: 'this machine has no such address',
  EACCES: 'permission denied',
  ENOTFOUND: 'no such host',
};

export interface ListenOptions extends Address {
  token: string;
  tls?: TlsOptions;
  /** A caller that has not shown the token after this many seconds is dropped. */
  timeout: number;
  accept(link: Link, path: string): void;
  /** Answers plain HTTP. */
  respond?(request: IncomingMessage, response: ServerResponse, authenticated: boolean): void;
  refused?(address: string, reason: string): void;
}

export interface Listener {
  host: string;
  port: number;
  close(): void;
}

/** The connections that have not shown the token. A TLS socket and the one beneath it share an endpoint. */
class Strangers {
  private readonly byEndpoint = new Map<string, { socket: Socket; cancel: Cancel }>();

  constructor(private readonly options: ListenOptions) {}

  admit(socket: Socket): void {
    const endpoint = endpointOf(socket);
    const cancel = countdown(this.options.timeout, () => this.drop(endpoint, 'it stayed silent'));
    this.byEndpoint.set(endpoint, { socket, cancel });
    socket.once('close', () => {
      cancel();
      if (this.byEndpoint.get(endpoint)?.socket === socket) this.byEndpoint.delete(endpoint);
    });
    if (this.byEndpoint.size > MAX_STRANGERS) this.drop(this.byEndpoint.keys().next().value!, 'too many are waiting');
  }

  release(endpoint: string): void {
    this.byEndpoint.get(endpoint)?.cancel();
    this.byEndpoint.delete(endpoint);
  }

  close(): void {
    for (const { socket } of this.byEndpoint.values()) socket.destroy();
  }

  private drop(endpoint: string, reason: string): void {
    const socket = this.byEndpoint.get(endpoint)?.socket;
    this.options.refused?.(plainAddress(socket?.remoteAddress), reason);
    this.release(endpoint);
    socket?.destroy();
  }
}

function endpointOf({ remoteAddress, remotePort }: Socket): string {
  return `${remoteAddress} ${remotePort}`;
}

/** Resolves a name, and refuses to go beyond this machine without a token. */
export async function checkExposure(host: string | undefined, hasToken: boolean): Promise<void> {
  if (hasToken) return;
  // A name that does not resolve is reported when the listener tries it.
  const address = host && (await lookup(host).catch(() => ({ address: 'localhost' }))).address;
  if (address && isLoopback(address)) return;
  throw new InputError(
    `Listening on ${host ?? 'every interface'} needs a token. Set TETRAFLOW_TOKEN to the same secret for the coordinator and every rank.`,
  );
}

/** The token is checked at the upgrade, so no frame of a stranger is ever parsed. */
export async function listen(options: ListenOptions): Promise<Listener> {
  const { host, port, token, tls, refused } = options;
  const limits = { maxHeaderSize: MAX_HEADER_BYTES, headersTimeout: 0, requestTimeout: 0 };
  const server: Server = tls ? (await import('node:https')).createServer({ ...tls, ...limits }) : createServer(limits);
  const strangers = new Strangers(options);
  const sockets = new WebSocketServer({ ...SOCKET_OPTIONS, noServer: true });
  sockets.on('headers', (headers, request) =>
    headers.push(`${PROOF_HEADER}: ${answerChallenge(token, request.headers)}`),
  );

  server.on('connection', (socket) => strangers.admit(socket));
  server.on('clientError', (error: NodeJS.ErrnoException, socket) => {
    const reason = error.code === 'HPE_HEADER_OVERFLOW' ? 'its request is too large' : 'its request is malformed';
    if (error.code !== 'ECONNRESET') refused?.(plainAddress((socket as Socket).remoteAddress), reason);
    socket.destroy();
  });
  server.on('request', (request, response) => {
    response.setHeader('connection', 'close');
    if (options.respond) options.respond(request, response, answerChallenge(token, request.headers) !== undefined);
    else response.writeHead(404).end();
  });
  server.on('upgrade', (request, _, head) => {
    const { socket, headers } = request;
    const refuse = (status: string, reason: string): void => {
      refused?.(plainAddress(socket.remoteAddress), reason);
      socket.end(`HTTP/1.1 ${status}\r\nconnection: close\r\n\r\n`, () => socket.destroy());
    };
    socket.on('error', () => socket.destroy());
    if (!answerChallenge(token, headers)) return refuse('401 Unauthorized', 'its token is wrong');
    if (headers[VERSION_HEADER] !== VERSION) {
      const reason = `it runs tetraflow ${headers[VERSION_HEADER]}, and this is ${VERSION}`;
      return refuse(`409 Conflict\r\n${VERSION_HEADER}: ${VERSION}`, reason);
    }
    sockets.handleUpgrade(request, socket, head, (accepted) => {
      strangers.release(endpointOf(socket));
      options.accept(new Link(accepted, socket), request.url ?? '/');
    });
  });

  await once(server.listen({ host, port, backlog: BACKLOG }), 'listening').catch((error: NodeJS.ErrnoException) => {
    const cause = LISTEN_PROBLEMS[error.code ?? ''] ?? messageOf(error);
    throw new InputError(`Cannot listen on ${host ?? ''}:${port}: ${cause}.`);
  });
  // Such as running out of file descriptors: the caller will try again.
  server.on('error', (error) => refused?.('', error.message));
  const bound = server.address() as AddressInfo;
  return {
    host: bound.address,
    port: bound.port,
    close() {
      for (const client of sockets.clients) client.terminate();
      strangers.close();
      server.close();
    },
  };
}
