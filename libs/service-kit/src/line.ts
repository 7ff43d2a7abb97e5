import type { ErrorDetail } from './errors';

/** A two-way stream of text frames to one client. Neither direction can pile up without limit. */
export interface Line {
  /** Aborted once nothing more will be sent or received. */
  readonly closed: AbortSignal;
  /** A client that falls too far behind is told so, and the line is closed. */
  send(frame: string): void;
  /** Resolves once little is waiting for the client, or the line is closed. For a sender that can wait. */
  drained(): Promise<void>;
  /** Frames come in order. Reading pauses while many have been handed over whose promises are pending. */
  listen(receive: (frame: string) => Promise<unknown> | undefined): void;
  /** What has been sent is still delivered, and then the reason, if there is one. */
  close(reason?: ErrorDetail): void;
}
