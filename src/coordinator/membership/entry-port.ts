import { X509Certificate } from 'node:crypto';
import { hostname } from 'node:os';
import { createSecureContext } from 'node:tls';
import { isWildcard, parseHost, parseListen, urlOf } from '../../network/address.js';
import { type Trust, newSecret, readPem, tokenFromEnvironment } from '../../network/credentials.js';
import type { Invitation } from '../../network/invitation.js';
import type { Link } from '../../network/link.js';
import { checkExposure, listen } from '../../network/listener.js';
import type { Hello } from '../../network/protocol.js';
import { countdown } from '../../network/ticks.js';
import { messageToCoordinator } from '../../network/validate.js';
import { MAX_MESSAGE_BYTES } from '../../network/wire.js';
import { InputError, messageOf } from '../../errors.js';
import type { Emit } from '../status/events.js';
import type { Launcher } from './launchers.js';
import { serveStatus } from '../status/routes.js';
import type { RunStatus } from '../status/run-status.js';
import type { RunOptions } from '../options.js';

const MAX_HELLO_BYTES = 2048;
/** Refusals are logged one by one up to this many, and then only when their number doubles. */
const LOGGED_REFUSALS = 32;

export interface EntryPortSettings {
  options: RunOptions;
  /** Without one, something else starts the ranks. */
  launcher?: Launcher;
  timeout: number;
  runStatus: RunStatus;
  emit: Emit;
  /** Throws to turn the caller away. */
  onHello(link: Link, hello: Hello): void;
  onPulse(id: string): void;
}

/** The coordinator's one port: ranks, their pulses, /healthz and /metrics. */
export interface EntryPort {
  url: string;
  invitation: Omit<Invitation, 'id'>;
  close(): void;
}

function loadTls({ tlsCert, tlsKey, tlsCa }: RunOptions): { cert: string; key: string; trust: Trust } | undefined {
  if (!tlsCert || !tlsKey) return undefined;
  const [cert, key, ca] = [tlsCert, tlsKey, tlsCa ?? tlsCert].map(readPem);
  try {
    createSecureContext({ cert, key });
    return { cert, key, trust: { ca, fingerprint: new X509Certificate(cert).fingerprint256 } };
  } catch (error) {
    throw new InputError(`${tlsCert} and ${tlsKey} are not a certificate and its key: ${messageOf(error)}.`);
  }
}

export async function openEntryPort(settings: EntryPortSettings): Promise<EntryPort> {
  const { options, launcher, timeout, runStatus, emit } = settings;
  const address = parseListen(options.listen ?? (launcher?.remote ? ':0' : '127.0.0.1:0'));
  const advertised = options.advertise ? parseHost(options.advertise) : undefined;
  const token = tokenFromEnvironment() || (launcher ? newSecret() : '');
  await checkExposure(address.host, token !== '');
  const tls = loadTls(options);

  const refused = (from: string, reason: string): void => {
    const count = ++runStatus.refusals;
    if (count <= LOGGED_REFUSALS || Number.isInteger(Math.log2(count)))
      emit({ event: 'connection.refused', address: from, reason, count });
  };
  const accept = (link: Link): void => {
    let welcomed = false;
    const cancel = countdown(timeout, () => link.drop('it stayed silent'));
    link.decoder.maxBytes = MAX_HELLO_BYTES;
    link.onMessage = (received) => {
      const message = messageToCoordinator(received);
      if (message.type !== 'hello') throw new Error('it did not begin with a hello');
      cancel();
      link.decoder.maxBytes = MAX_MESSAGE_BYTES;
      settings.onHello(link, message);
      welcomed = true;
    };
    void link.closed.then((reason) => {
      cancel();
      if (!welcomed && open) refused(link.remoteAddress, reason);
    });
  };

  let open = true;
  const listener = await listen({
    ...address,
    token,
    tls: tls && { cert: tls.cert, key: tls.key },
    timeout,
    accept,
    refused,
    respond({ url = '/', method }, response, authenticated) {
      const [path] = url.split('?');
      if (path.startsWith('/pulse/')) {
        if (authenticated) settings.onPulse(path.slice('/pulse/'.length));
        response.writeHead(authenticated ? 204 : 401).end();
      } else if (method === 'GET' || method === 'HEAD') void serveStatus(runStatus, path, response);
      else response.writeHead(405, { allow: 'GET, HEAD' }).end();
    },
  });

  const { port } = listener;
  const bound = isWildcard(listener.host) ? undefined : listener.host;
  const host = advertised ?? bound ?? (launcher?.remote ? undefined : '127.0.0.1');
  return {
    url: urlOf(advertised ?? bound ?? hostname(), port, tls !== undefined),
    invitation: { host, hostname: hostname(), port, token, tls: tls?.trust },
    close() {
      open = false;
      listener.close();
    },
  };
}
