import type { Socket } from 'node:net';
import type { WebSocket } from 'ws';
import { messageOf } from '../errors.js';
import { plainAddress } from './address.js';
import { CHUNK_BYTES, Decoder, MAX_FRAME_BYTES, binFrame, encode } from './wire.js';

export const SOCKET_OPTIONS = { perMessageDeflate: false, maxPayload: MAX_FRAME_BYTES };

/** The longest frame of a message that has left by any link, for the next message. Fresh memory costs more than a copy. */
let spareFrame: Buffer | undefined;

/** An authenticated WebSocket that carries whole messages, or payloads. */
export class Link {
  /** If this throws, the link is dropped. */
  onMessage: (message: object) => void = () => {};
  /** Resolves with the reason. */
  readonly closed: Promise<string>;
  readonly localAddress: string;
  readonly remoteAddress: string;
  readonly decoder = new Decoder();
  /** For a watcher to raise. Every frame that arrives sets it back to zero. */
  silentTicks = 0;
  private reason?: string;
  /** The longest frame that has left, for the next payload to use again. */
  private spent?: Buffer;
  private sending = Promise.resolve();

  constructor(
    private readonly socket: WebSocket,
    /** What lies beneath the WebSocket. */
    readonly connection: Socket,
  ) {
    this.localAddress = plainAddress(connection.localAddress);
    this.remoteAddress = plainAddress(connection.remoteAddress);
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

  /** Copies a message or a payload at once. Not for use while one that was given to `send` is on its way. */
  sendNow(message: object): void {
    for (const frame of encode(message)) this.socket.send(frame);
  }

  /** As `sendNow`, but quicker. */
  sendPayload(payload: Uint8Array): void {
    if (payload.length > CHUNK_BYTES) return this.sendNow(payload);
    const frame = binFrame(payload, this.spent);
    this.socket.send(frame);
    if (this.socket.bufferedAmount > 0) this.spent = undefined;
    else if (frame.length > (this.spent?.length ?? 0)) this.spent = frame;
  }

  /**
   * Resolves when the message has left this process, or never will; until then its arrays must not change. Frames
   * are made one at a time, so a large message is never in memory twice.
   */
  send(message: object): Promise<void> {
    const sent = this.sending.then(async () => {
      let spent: Buffer | undefined;
      const frameOf = (bytes: Uint8Array): Buffer => {
        if (!spent) [spent, spareFrame] = [spareFrame, undefined];
        const frame = binFrame(bytes, spent);
        if (frame.length > (spent?.length ?? 0)) spent = frame;
        return frame;
      };
      for (const frame of encode(message, frameOf)) {
        if (await new Promise((resolve) => this.socket.send(frame, resolve))) return;
      }
      spareFrame = spent ?? spareFrame;
    });
    this.sending = sent.catch((error: unknown) => this.drop(messageOf(error)));
    return this.sending;
  }

  drop(reason: string): void {
    this.reason ??= reason;
    this.socket.terminate();
  }
}
