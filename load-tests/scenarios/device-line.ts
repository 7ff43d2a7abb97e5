import type { Run, Socket } from './load-test.ts';

export interface DeviceEvent {
  readonly event: string;
  readonly device?: string;
  readonly type?: string;
  readonly error?: { readonly message: string };
}

interface Reply {
  readonly id: number | null;
  readonly result?: unknown;
  readonly error?: { readonly message: string };
}

const REQUESTS_PER_FRAME_MAX = 1000;

/** A socket to the devices of a live fleet. Requests that are made together go as one frame. */
export class DeviceLine {
  /** Why the socket has closed, once it has. */
  failure: Error | undefined;
  private socket: Socket | undefined;
  private unsent: object[] = [];
  private lastId = 0;
  private readonly waiting = new Map<
    number,
    { resolve(result: unknown): void; reject(error: Error): void }
  >();

  constructor(private readonly onEvent: (event: DeviceEvent) => void) {}

  async open({ runner, fleet }: Run): Promise<void> {
    this.socket = await runner.connect(
      `/api/fleets/${fleet}/live/devices`,
      (text) => this.receive(JSON.parse(text) as DeviceEvent | Reply | Reply[]),
      () => this.fail('The socket has closed.'),
    );
  }

  ask<Result>(request: Record<string, unknown>): Promise<Result> {
    if (this.failure) return Promise.reject(this.failure);
    const id = ++this.lastId;
    if (this.unsent.push({ id, ...request }) === 1) void Promise.resolve().then(() => this.flush());
    return new Promise((resolve, reject) => this.waiting.set(id, { resolve, reject }));
  }

  call<Result>(device: string, call: string, ...args: unknown[]): Promise<Result> {
    return this.ask({ op: 'call', device, call, args });
  }

  close(): void {
    this.fail('The client has closed the socket.');
    this.socket?.close();
  }

  private flush(): void {
    const requests = this.unsent;
    this.unsent = [];
    for (let first = 0; first < requests.length && !this.failure; first += REQUESTS_PER_FRAME_MAX)
      this.socket!.send(JSON.stringify(requests.slice(first, first + REQUESTS_PER_FRAME_MAX)));
  }

  private receive(frame: DeviceEvent | Reply | Reply[]): void {
    if ('event' in frame) return frame.error ? this.fail(frame.error.message) : this.onEvent(frame);
    for (const { id, result, error } of Array.isArray(frame) ? frame : [frame]) {
      if (id === null) return this.fail(error!.message);
      const caller = this.waiting.get(id);
      this.waiting.delete(id);
      if (error) caller?.reject(new Error(error.message));
      else caller?.resolve(result);
    }
  }

  private fail(message: string): void {
    const failure = (this.failure ??= new Error(message));
    this.waiting.forEach((caller) => caller.reject(failure));
    this.waiting.clear();
  }
}
