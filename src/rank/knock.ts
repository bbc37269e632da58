import { type ClientRequest, request } from 'node:http';
import { request as secureRequest } from 'node:https';
import { type Trust, challenge, trusting } from '../network/credentials.js';

export interface Door {
  /** The coordinator's URL. */
  url: string;
  token: string;
  trust: Trust;
}

const KEEP_ALIVE_MILLISECONDS = 1000;

/**
 * An HTTP request to the coordinator, on a connection of its own. An operating system takes calls for a process that
 * is too busy to answer, and for no other, so a knock that stays `queued` tells a busy coordinator from a lost one.
 */
export class Knock {
  state: 'connecting' | 'queued' | 'answered' | 'failed' = 'connecting';
  private readonly request: ClientRequest;

  constructor({ url, token, trust }: Door, method: 'GET' | 'POST', path: string) {
    const options = { ...trusting(trust), method, headers: challenge(token).headers, agent: false };
    this.request = (url.startsWith('wss') ? secureRequest : request)(url.replace(/^ws/, 'http') + path, options);
    this.request.on('socket', (socket) =>
      socket.once('connect', () => {
        this.state = 'queued';
        // Finds out if the machine goes away while we wait.
        socket.setKeepAlive(true, KEEP_ALIVE_MILLISECONDS);
      }),
    );
    this.request.on('response', (response) => {
      this.state = 'answered';
      response.resume();
    });
    this.request.on('error', () => (this.state = 'failed')).end();
  }

  close(): void {
    this.request.destroy();
  }
}
