// What a load test is, and what it needs of a runner. Nothing in this folder may use an API of Node or of k6.

export interface Settings {
  /** Each has a connection and a share of the devices, and is a virtual user in k6. */
  readonly clients: number;
  readonly devices: number;
  readonly seconds: number;
  /** A second, over all clients. Each test says of what. */
  readonly rate: number;
}

/** In milliseconds. */
export const TIMES = [
  'notification_ms',
  'fetch_ms',
  'post_ms',
  'view_ms',
  'stored_fetch_p99_ms',
  'stored_twin_p99_ms',
] as const;
export const COUNTS = [
  'notifications',
  'fetches',
  'events',
  'views',
  'skipped',
  'lost',
  'errors',
  'stored_mismatch',
  'clients_finished',
] as const;
export type Time = (typeof TIMES)[number];
export type Count = (typeof COUNTS)[number];

/** In the syntax of k6: `p(99)<100`, `max<500` or `count==0`. */
export type Thresholds = Partial<Record<Time | Count, string[]>>;

export interface Socket {
  send(text: string): void;
  close(): void;
}

export interface Runner {
  /** `path` starts with /api. It rejects only if no answer comes. */
  request(method: string, path: string, body?: string): Promise<{ status: number; text: string }>;
  connect(path: string, onFrame: (text: string) => void, onClose: () => void): Promise<Socket>;
  time(name: Time, ms: number): void;
  count(name: Count, amount: number): void;
  warn(message: string): void;
  nowMs(): number;
  sleep(ms: number): Promise<void>;
}

export interface Run {
  readonly runner: Runner;
  readonly settings: Settings;
  /** It is made for this run, and deleted after it. */
  readonly fleet: string;
}

export interface LoadTest {
  readonly name: string;
  readonly defaults: Settings;
  thresholds(settings: Settings): Thresholds;
  /** Makes the fleet. */
  setUp(run: Run): Promise<void>;
  /** One client's load, and then the check of what was stored of it. `client` counts from 0. */
  drive(run: Run, client: number): Promise<void>;
}
