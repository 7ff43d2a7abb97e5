export const SERVICE_NAMES = ['gateway', 'simulator', 'twin', 'config', 'analytics'] as const;
export type ServiceName = (typeof SERVICE_NAMES)[number];

/** How a process is found by the others. */
export interface PeerEntry {
  readonly instance: string;
  readonly services: readonly ServiceName[];
  /** Of its HTTP server. */
  readonly url: string;
  /** Of its PeerServer. */
  readonly peerUrl: string;
}

/** The longest answers are pages of events and trends, which their own limits keep far below this. */
export const FRAME_BYTES_MAX = 500 * 1024 * 1024;
