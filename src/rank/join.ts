import { hostname } from 'node:os';
import { dial, listen } from '../comm/link.js';
import { Peers } from '../comm/peers.js';
import type { ToCoordinator, ToRank } from '../comm/protocol.js';
import { TetraflowError, messageOf } from '../errors.js';
import { drive } from './drive.js';

/** Serves one coordinator, and resolves when its link closes. */
export async function join(coordinatorUrl: string, rank: number, token: string): Promise<void> {
  const peers = new Peers(rank, token);
  const listener = await listen(token, (link) => peers.accept(link));
  const link = await dial(coordinatorUrl, token, () => {});
  const tell = (message: ToCoordinator): Promise<void> => new Promise((resolve) => link.send(message, resolve));
  let stopRequested = false;
  link.onMessage = (received) => {
    const message = received as ToRank;
    if (message.type === 'stop') {
      stopRequested = true;
      return;
    }
    peers.introduce(message.peers);
    drive(message, peers, { tell, stopRequested: () => stopRequested }).catch((error: unknown) =>
      tell({
        type: 'failed',
        message: messageOf(error),
        exitCode: error instanceof TetraflowError ? error.exitCode : 1,
      }),
    );
  };
  void tell({ type: 'hello', rank, pid: process.pid, host: hostname(), url: listener.url });
  await new Promise((resolve) => (link.onClose = resolve));
  listener.close();
}
