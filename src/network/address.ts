import { isIPv4, isIPv6 } from 'node:net';
import { InputError } from '../errors.js';

export const DEFAULT_PORT = 7070;

export interface Address {
  /** Without one, a listener takes every interface. */
  host?: string;
  port: number;
}

/** A dual-stack socket reports IPv4 addresses in IPv6 form. */
export function plainAddress(address = ''): string {
  return address.replace(/^::ffff:(?=\d+\.)/, '');
}

export function isLoopback(host: string): boolean {
  const plain = plainAddress(host);
  return plain === 'localhost' || plain === '::1' || (isIPv4(plain) && plain.startsWith('127.'));
}

export function isWildcard(host: string): boolean {
  return host === '0.0.0.0' || host === '::';
}

export function urlOf(host: string, port: number, tls: boolean): string {
  return `${tls ? 'wss' : 'ws'}://${host.includes(':') ? `[${host}]` : host}:${port}`;
}

export function hostOf(url: string): string {
  return new URL(url).hostname.replace(/^\[(.*)\]$/, '$1');
}

/** HOST:PORT, [IPV6]:PORT, or :PORT for every interface. */
export function parseListen(text: string): Address {
  const [, bracketed, name, port] = /^(?:\[([^\]]+)\]|([^:\s/]*)):(\d+)$/.exec(text) ?? [];
  if (port === undefined || Number(port) > 65535)
    throw new InputError(`--listen ${text}: expected HOST:PORT, such as 0.0.0.0:${DEFAULT_PORT}.`);
  return { host: bracketed ?? (name || undefined), port: Number(port) };
}

/** ws://HOST:PORT, wss://HOST:PORT, or just HOST:PORT. */
export function parseCoordinatorUrl(text: string): string {
  const full = text.includes('://') ? text.replace(/^http/, 'ws') : `ws://${text}`;
  const url = URL.canParse(full) ? new URL(full) : undefined;
  if (!url || !/^wss?:$/.test(url.protocol))
    throw new InputError(`--coordinator ${text}: expected a URL such as ws://HOST:${DEFAULT_PORT}.`);
  if (url.username || url.password)
    throw new InputError('--coordinator takes no password: the secret comes from TETRAFLOW_TOKEN.');
  // URL hides a port that is its scheme's default, so whether there was one has to be read from the text.
  return /:\d+\/?$/.test(full) ? url.origin : `${url.protocol}//${url.hostname}:${url.port || DEFAULT_PORT}`;
}

/** The value of --advertise: a name or an address, without a port. */
export function parseHost(text: string): string {
  const host = text.replace(/^\[(.*)\]$/, '$1');
  if (isWildcard(host) || !(isIPv6(host) || /^\w[\w.-]*$/.test(host)))
    throw new InputError(`--advertise ${text}: expected a host name or an address that others can call, with no port.`);
  return host;
}
