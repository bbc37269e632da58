// Both ends of a link show that they know the token, which itself never travels: the caller signs a nonce in its
// HTTP request, and the listener signs the same nonce in its answer.
import { createHmac, randomBytes, timingSafeEqual } from 'node:crypto';
import { readFileSync } from 'node:fs';
import type { IncomingHttpHeaders } from 'node:http';
import type { ConnectionOptions, TlsOptions } from 'node:tls';
import { InputError, describeFileError } from '../errors.js';
import { VERSION } from '../version.js';

export const VERSION_HEADER = 'x-tetraflow-version';
export const PROOF_HEADER = 'x-tetraflow-proof';

export function newSecret(): string {
  return randomBytes(32).toString('hex');
}

/** Empty if there is none. A secret that was made from a file often ends in a newline. */
export function tokenFromEnvironment(): string {
  return process.env.TETRAFLOW_TOKEN?.trim() ?? '';
}

function sign(token: string, role: 'caller' | 'listener', nonce: string): string {
  return createHmac('sha256', token).update(`${role} ${nonce}`).digest('hex');
}

function equalInConstantTime(given: unknown, expected: string): boolean {
  const bytes = Buffer.from(String(given));
  return bytes.length === expected.length && timingSafeEqual(bytes, Buffer.from(expected));
}

/** The headers of a call, and the test that the answer must pass. */
export function challenge(token: string): {
  headers: Record<string, string>;
  isMetBy(answer: IncomingHttpHeaders): boolean;
} {
  const nonce = newSecret();
  return {
    headers: { authorization: `Tetraflow ${nonce} ${sign(token, 'caller', nonce)}`, [VERSION_HEADER]: VERSION },
    isMetBy: (answer) => equalInConstantTime(answer[PROOF_HEADER], sign(token, 'listener', nonce)),
  };
}

/** The listener's proof, if the caller knows the token. */
export function answerChallenge(token: string, { authorization = '' }: IncomingHttpHeaders): string | undefined {
  const [scheme, nonce = '', signature] = authorization.split(' ');
  const known = scheme === 'Tetraflow' && equalInConstantTime(signature, sign(token, 'caller', nonce));
  return known ? sign(token, 'listener', nonce) : undefined;
}

/** TLS between ranks, keyed by a secret that the coordinator hands out, so that no rank needs a certificate. */
export function presharedTls(key: string): { listener: TlsOptions; caller: ConnectionOptions } {
  const psk = Buffer.from(sign(key, 'listener', 'tls'), 'hex');
  const suite = { ciphers: 'ECDHE-PSK-CHACHA20-POLY1305', maxVersion: 'TLSv1.2' } as const;
  return {
    listener: { ...suite, pskCallback: () => psk },
    caller: { ...suite, pskCallback: () => ({ psk, identity: 'rank' }), checkServerIdentity: () => undefined },
  };
}

/** What a rank accepts as its coordinator's certificate; by default, one from the system's authorities. */
export interface Trust {
  ca?: string;
  /** Stands in for the host name, where the coordinator itself has told the rank which certificate to expect. */
  fingerprint?: string;
}

export function trusting({ ca, fingerprint }: Trust): ConnectionOptions {
  if (!fingerprint) return { ca };
  return {
    ca,
    checkServerIdentity: (_, { fingerprint256 }) =>
      fingerprint256 === fingerprint ? undefined : new Error("the certificate is not the coordinator's"),
  };
}

export function readPem(file: string): string {
  let text: string;
  try {
    text = readFileSync(file, 'utf8');
  } catch (error) {
    throw new InputError(`${file}: cannot read: ${describeFileError(error)}.`);
  }
  if (!text.includes('-----BEGIN ')) throw new InputError(`${file}: expected a certificate or a key in PEM form.`);
  return text;
}
