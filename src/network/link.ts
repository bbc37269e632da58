import type { WebSocket } from 'ws';
import { messageOf } from '../errors.js';
import { Decoder, MAX_FRAME_BYTES, encode } from './wire.js';

export const SOCKET_OPTIONS = { perMessageDeflate: false, maxPayload: MAX_FRAME_BYTES };

/** An authenticated WebSocket that carries whole messages, or payloads. */
export class Link {
  /** If this throws, the link is dropped. */
  onMessage: (message: object) => void = () => {};
  /** Resolves with the reason. */
  readonly closed: Promise<string>;
  readonly decoder = new Decoder();
  /** For a watcher to raise. Every frame that arrives sets it back to zero. */
  silentTicks = 0;
  private reason?: string;
  private sending = Promise.resolve();

  constructor(
    private readonly socket: WebSocket,
    readonly localAddress: string,
    readonly remoteAddress: string,
  ) {
    socket.on('message', (frame: Buffer) => {
      if (this.reason) return;
      this.silentTicks = 0;
      try {
        const message = this.decoder.push(frame);
        if (message) this.onMessage(message);
      } catch (error) {
        this.drop(messageOf(error));
      }
    });
    socket.on('error', (error) => this.drop(error.message));
    this.closed = new Promise((resolve) => socket.on('close', () => resolve(this.reason ?? 'the connection closed')));
  }

  /** Copies the data at once. A link carries payloads only after its last message has gone. */
  sendPayload(data: ArrayBufferView): void {
    for (const frame of encode(data)) this.socket.send(frame);
  }

  /**
   * Resolves when the message has left this process, or never will; until then its arrays must not change. Frames
   * are made one at a time, so a large message is never in memory twice.
   */
  send(message: object): Promise<void> {
    const sent = this.sending.then(async () => {
      for (const frame of encode(message, true)) {
        if (await new Promise((resolve) => this.socket.send(frame, resolve))) return;
      }
    });
    this.sending = sent.catch((error: unknown) => this.drop(messageOf(error)));
    return this.sending;
  }

  drop(reason: string): void {
    this.reason ??= reason;
    this.socket.terminate();
  }
}
