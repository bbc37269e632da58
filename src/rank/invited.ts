import { createInterface } from 'node:readline';
import { urlOf } from '../network/address.js';
import type { Invitation } from '../network/invitation.js';
import { messageOf } from '../errors.js';
import { abortOnSignals } from '../signals.js';
import { join } from './join.js';

/** Serves the coordinator that started this process, and sends its invitation to standard input. */
export async function main(): Promise<void> {
  const input = createInterface({ input: process.stdin });
  // The coordinator holds the other end, so this rank cannot outlive it.
  input.once('close', () => process.exit(4));
  process.stderr.on('error', () => {});

  // Ctrl-C reaches the whole process group, but stopping is for the coordinator to arrange.
  const signal = abortOnSignals();
  try {
    const line = await new Promise<string>((resolve) => input.once('line', resolve));
    const { id, host, hostname, port, token, tls } = JSON.parse(line) as Invitation;
    const url = urlOf(host ?? process.env.SSH_CONNECTION?.split(' ')[0] ?? hostname, port, tls !== undefined);
    process.exit((await join({ url, token, trust: tls ?? {}, id, wait: 0, signal })).exitCode);
  } catch (error) {
    process.stderr.write(`${messageOf(error)}\n`);
    process.exit(4);
  }
}
