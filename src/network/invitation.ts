import type { Trust } from './credentials.js';

/**
 * What a coordinator tells a rank that it starts itself, as one line of JSON on standard input: unlike a command
 * line, that is seen by nobody else, and unlike the environment it passes through ssh.
 */
export interface Invitation {
  id: string;
  /** Without it, the coordinator is wherever the ssh connection came from. */
  host?: string;
  /** The coordinator's own name for its machine, as a last resort. */
  hostname: string;
  port: number;
  token: string;
  tls?: Trust;
}
