import type { Run, Socket } from './load-test.ts';

export interface DeviceEvent {
  readonly event: string;
  readonly device?: string;
  readonly type?: string;
  readonly error?: { readonly message: string };
  /** Of a notification that ends a `fetchConfig`. */
  readonly reply?: unknown;
  /** Of a batch. */
  readonly events?: readonly DeviceEvent[];
}

interface Reply {
  readonly id: number | null;
  readonly result?: unknown;
  readonly error?: { readonly message: string };
}

interface Caller {
  resolve(result: unknown): void;
  reject(error: Error): void;
}

const REQUESTS_PER_FRAME_MAX = 1000;

/** A socket to the devices of a live fleet. Requests that are made together go as one frame. */
export class DeviceLine {
  /** Why the socket has closed, once it has. */
  failure: Error | undefined;
  private socket: Socket | undefined;
  private unsent: object[] = [];
  private lastId = 0;
  private readonly waiting = new Map<number, Caller>();
  onEvent: (event: DeviceEvent) => void = () => undefined;

  async open({ runner, fleet }: Run): Promise<void> {
    this.socket = await runner.connect(
      `/api/fleets/${fleet}/live/devices`,
      (text) => this.receive(JSON.parse(text)),
      () => this.fail('The socket has closed.'),
    );
  }

  ask<Result>(request: Record<string, unknown>): Promise<Result> {
    return this.send({ id: ++this.lastId, ...request });
  }

  call<Result>(device: string, call: string, ...args: unknown[]): Promise<Result> {
    return this.send({ id: ++this.lastId, op: 'call', device, call, args });
  }

  close(): void {
    this.fail('The client has closed the socket.');
    this.socket?.close();
  }

  protected receive(given: unknown): void {
    const frame = given as DeviceEvent | Reply[];
    if (Array.isArray(frame)) for (const reply of frame) this.settle(reply);
    else if (frame.error) this.fail(frame.error.message);
    else for (const event of frame.events ?? [frame]) this.onEvent(event);
  }

  protected settle({ id, result, error }: Reply): void {
    if (id === null) return this.fail(error!.message);
    const caller = this.waiting.get(id);
    this.waiting.delete(id);
    if (error) caller?.reject(new Error(error.message));
    else caller?.resolve(result);
  }

  private send<Result>(request: { id: number; [field: string]: unknown }): Promise<Result> {
    if (this.failure) return Promise.reject(this.failure);
    if (this.unsent.push(request) === 1) void Promise.resolve().then(() => this.flush());
    return new Promise((resolve, reject) => this.waiting.set(request.id, { resolve, reject }));
  }

  private flush(): void {
    const requests = this.unsent;
    this.unsent = [];
    for (let first = 0; first < requests.length && !this.failure; first += REQUESTS_PER_FRAME_MAX)
      this.socket!.send(JSON.stringify(requests.slice(first, first + REQUESTS_PER_FRAME_MAX)));
  }

  private fail(message: string): void {
    const failure = (this.failure ??= new Error(message));
    this.waiting.forEach((caller) => caller.reject(failure));
    this.waiting.clear();
  }
}
