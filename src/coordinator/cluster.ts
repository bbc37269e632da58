import { type ChildProcess, spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { EventEmitter, on } from 'node:events';
import { fileURLToPath } from 'node:url';
import { type Link, type Listener, listen } from '../comm/link.js';
import type { ToCoordinator, ToRank } from '../comm/protocol.js';
import { ClusterError } from '../errors.js';

const RANK_MAIN = fileURLToPath(new URL('../rank/main.js', import.meta.url));
// A kernel call is one long loop, which the baseline compiler's slow code would never get to leave.
const NODE_FLAGS = ['--no-liftoff'];

/** The rank processes of a run on this machine, and the links to them. */
export class Cluster {
  private readonly token = process.env.TETRAFLOW_TOKEN || randomBytes(32).toString('hex');
  private readonly inbox = new EventEmitter();
  private readonly received = on(this.inbox, 'message');
  private readonly links: Link[] = [];
  private readonly children: { child: ChildProcess; ended: Promise<void> }[] = [];
  private listener?: Listener;
  private closing = false;

  /** Starts ranks until there are this many. */
  async launch(ranks: number): Promise<void> {
    this.listener ??= await listen(this.token, (link) => this.accept(link));
    for (let rank = this.children.length; rank < ranks; rank++) {
      const child = spawn(process.execPath, [...NODE_FLAGS, RANK_MAIN, this.listener.url, String(rank)], {
        env: { ...process.env, TETRAFLOW_TOKEN: this.token },
        stdio: ['ignore', 'ignore', 'inherit'],
      });
      const ended = new Promise<void>((resolve) => {
        const lost = (cause: string): void => resolve(this.fail(`Rank ${rank} ${cause}.`));
        child.on('error', (error) => lost(`could not start: ${error.message}`));
        child.on('exit', (code, signal) => lost(`ended with ${signal ?? `code ${code}`}`));
      });
      this.children.push({ child, ended });
    }
  }

  /** The next message from any rank. Throws if a rank has been lost. */
  async next(): Promise<[number, ToCoordinator]> {
    return (await this.received.next()).value as [number, ToCoordinator];
  }

  /** Resolves when the message has left this process. */
  tell(rank: number, message: ToRank): Promise<void> {
    return new Promise((resolve) => this.links[rank].send(message, resolve));
  }

  async close(): Promise<void> {
    this.closing = true;
    for (const { child } of this.children) child.kill('SIGKILL');
    await Promise.all(this.children.map(({ ended }) => ended));
    this.listener?.close();
  }

  private accept(link: Link): void {
    link.onMessage = (first) => {
      const hello = first as ToCoordinator;
      if (hello.type !== 'hello' || !this.children[hello.rank] || this.links[hello.rank])
        return link.drop('not an expected rank');
      this.links[hello.rank] = link;
      link.onMessage = (message) => this.inbox.emit('message', hello.rank, message);
      link.onClose = (reason) => this.fail(`Rank ${hello.rank} was lost: ${reason}.`);
      link.onMessage(hello);
    };
  }

  private fail(message: string): void {
    if (!this.closing && this.inbox.listenerCount('error') > 0) this.inbox.emit('error', new ClusterError(message));
  }
}
