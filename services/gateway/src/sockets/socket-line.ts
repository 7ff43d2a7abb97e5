import type { ErrorDetail, Line } from '@fleet-twin/service-kit';
import type { Writable } from 'node:stream';
import type { WebSocket } from 'ws';

const MIB = 1024 * 1024;
/** Of frames that the client has not taken yet. */
const BACKLOG_BYTES_MAX = 16 * MIB;
/** No more is handed to the socket, so that the rest can be thrown away and the reason gets through. */
const WINDOW_BYTES = 64 * 1024;
const DRAINED_BYTES = MIB;
const PENDING_FRAMES_MAX = 64;
const PENDING_BYTES_MAX = 2 * MIB;

const CLOSE_CODES = { normal: 1000, refused: 1008, tooSlow: 1013, goingAway: 1001 };

/** A WebSocket whose queues are bounded both ways. */
export class SocketLine implements Line {
  backlogBytes = 0;
  private readonly closing = new AbortController();
  readonly closed = this.closing.signal;
  private queue: Buffer[] = [];
  private sentCount = 0;
  private pendingFrames = 0;
  private pendingBytes = 0;
  private heard = true;
  private readonly awaitingDrain: (() => void)[] = [];

  /** `stream` is the connection under the socket. `onBacklog` is told by how much the backlog has changed. */
  constructor(
    private readonly socket: WebSocket,
    private readonly stream: Writable,
    private readonly onBacklog: (bytes: number) => void,
  ) {
    socket.pause();
    // The library closes the socket after an error, with a code that says why.
    socket.on('error', () => this.abandon());
    socket.on('close', () => this.abandon());
    socket.on('pong', () => (this.heard = true));
    socket.on('ping', (data) => socket.bufferedAmount < WINDOW_BYTES && socket.pong(data));
  }

  send(frame: string): void {
    if (this.closed.aborted) return;
    const bytes = Buffer.from(frame);
    this.queue.push(bytes);
    this.count(bytes.length);
    this.pump();
    if (this.backlogBytes > BACKLOG_BYTES_MAX) this.dropAsSlow();
  }

  drained(): Promise<void> {
    return new Promise((resolve) => {
      this.awaitingDrain.push(resolve);
      this.count(0);
    });
  }

  listen(receive: Parameters<Line['listen']>[0]): void {
    const { socket } = this;
    socket.on('message', (data: Buffer) => {
      if (this.closed.aborted) return;
      this.heard = true;
      const { length } = data;
      this.hold(1, length);
      void Promise.resolve(receive(data.toString())).finally(() => this.hold(-1, -length));
    });
    socket.resume();
  }

  close(reason?: ErrorDetail): void {
    if (this.closed.aborted) return;
    this.pump(Infinity);
    this.end(
      !reason
        ? CLOSE_CODES.normal
        : reason.code === 'unavailable'
          ? CLOSE_CODES.goingAway
          : CLOSE_CODES.refused,
      reason,
    );
  }

  /** If it has been told already, it is cut off. */
  dropAsSlow(): void {
    if (this.closed.aborted) return this.socket.terminate();
    const message =
      'This client was dropped, as it did not read fast enough. Read faster, or ask for less, and connect again.';
    this.end(CLOSE_CODES.tooSlow, { code: 'too-slow', message });
  }

  /** A client that has vanished would else keep its devices for ever. */
  checkAlive(): void {
    if (!this.heard && !this.socket.isPaused) return this.dropAsSlow();
    this.heard = false;
    this.socket.ping();
  }

  private end(closeCode: number, error: { code: string; message: string } | undefined): void {
    this.abandon();
    if (error) this.socket.send(JSON.stringify({ event: 'closed', error }));
    this.socket.close(closeCode, error?.code);
    this.socket.resume();
  }

  private abandon(): void {
    const unsent = this.queue.slice(this.sentCount);
    this.queue = [];
    this.sentCount = 0;
    this.closing.abort();
    this.count(-unsent.reduce((sum, { length }) => sum + length, 0));
  }

  private pump(windowBytes = WINDOW_BYTES): void {
    const { socket } = this;
    if (this.sentCount === this.queue.length) return;
    this.cork();
    while (this.sentCount < this.queue.length && socket.bufferedAmount < windowBytes) {
      const frame = this.queue[this.sentCount++]!;
      socket.send(frame, { binary: false }, () => {
        this.count(-frame.length);
        this.pump();
      });
    }
    if (2 * this.sentCount < this.queue.length) return;
    this.queue = this.queue.slice(this.sentCount);
    this.sentCount = 0;
  }

  /** Frames that are sent together then cost one system call. */
  private cork(): void {
    const { stream } = this;
    if (stream.writableCorked) return;
    stream.cork();
    process.nextTick(() => stream.uncork());
  }

  private count(bytes: number): void {
    this.backlogBytes += bytes;
    this.onBacklog(bytes);
    if (this.backlogBytes < DRAINED_BYTES || this.closed.aborted)
      for (const resolve of this.awaitingDrain.splice(0)) resolve();
  }

  private hold(frames: number, bytes: number): void {
    this.pendingFrames += frames;
    this.pendingBytes += bytes;
    const full = this.pendingFrames >= PENDING_FRAMES_MAX || this.pendingBytes >= PENDING_BYTES_MAX;
    if (full && !this.closed.aborted) this.socket.pause();
    else if (this.socket.isPaused) this.socket.resume();
  }
}
