import type { IncomingMessage } from 'node:http';
import type { ConnectionOptions, TLSSocket } from 'node:tls';
import { type ClientOptions, WebSocket } from 'ws';
import { ClusterError, InputError } from '../errors.js';
import { VERSION } from '../version.js';
import { VERSION_HEADER, challenge } from './credentials.js';
import { Link, SOCKET_OPTIONS } from './link.js';
import { BUSY_TIMEOUTS, countdown } from './ticks.js';

export interface DialOptions {
  token: string;
  tls?: ConnectionOptions;
  /** Seconds for the other machine to take the call. The process there may be busy, and has much longer to answer. */
  timeout: number;
  /** Fewer seconds for the first of these, if the caller has a deadline. */
  within?: number;
  signal?: AbortSignal;
}

function refusal(url: string, { statusCode, headers }: IncomingMessage): Error {
  if (statusCode === 401)
    return new InputError(`${url} refused the token. TETRAFLOW_TOKEN must be the same as the coordinator's.`);
  if (statusCode === 409 && headers[VERSION_HEADER])
    return new InputError(`${url} runs tetraflow ${headers[VERSION_HEADER]}, but this rank runs ${VERSION}.`);
  return new ClusterError(`${url} answered with HTTP status ${statusCode}`);
}

/** Rejects with an InputError where calling again cannot help. `prepare` runs before the first message can arrive. */
export function dial(url: string, options: DialOptions, prepare: (link: Link) => void): Promise<Link> {
  const { token, tls, timeout, within = timeout, signal } = options;
  const { headers, isMetBy } = challenge(token);
  const cleanUps: (() => void)[] = [];
  return new Promise<Link>((resolve, reject) => {
    let transport: TLSSocket | undefined;
    const socket = new WebSocket(url, {
      ...SOCKET_OPTIONS,
      ...(tls as ClientOptions),
      headers,
      // A zero mask spares both ends a pass over every byte.
      generateMask: (mask) => mask.fill(0),
      finishRequest(request) {
        request.once('socket', (assigned) => (transport = assigned as TLSSocket)).end();
      },
    });
    const fail = (error: Error): void => {
      reject(error);
      socket.terminate();
    };
    const giveUp = (): void => fail(new ClusterError(`${url} does not answer`));
    signal?.addEventListener('abort', giveUp);
    cleanUps.push(
      countdown(Math.min(timeout, within), () => transport?.connecting !== false && giveUp()),
      countdown(BUSY_TIMEOUTS * timeout, giveUp),
      () => signal?.removeEventListener('abort', giveUp),
    );
    socket.on('error', (error: NodeJS.ErrnoException) => {
      if (transport?.authorizationError)
        reject(new InputError(`The certificate of ${url} is not trusted: ${error.message}. See --tls-ca.`));
      else if (error.code === 'EPROTO') reject(new InputError(`${url} does not speak TLS. Try ws:// instead.`));
      else reject(new ClusterError(`cannot connect to ${url}: ${error.message || error.code}`));
    });
    socket.once('unexpected-response', (_, response) => fail(refusal(url, response)));
    socket.once('upgrade', (response) => {
      if (!isMetBy(response.headers)) fail(new InputError(`${url} does not know the token, so it is not trusted.`));
    });
    socket.once('open', () => {
      const link = new Link(socket, transport!);
      prepare(link);
      resolve(link);
    });
  }).finally(() => cleanUps.forEach((cleanUp) => cleanUp()));
}
