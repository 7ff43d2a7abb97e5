import { withDeadline } from '@fleet-twin/resilience';

/** For any one thing that is asked of the brokers, with its retries. */
export const REQUEST_MS = 8000;

export interface Connectable {
  connect(): Promise<void>;
  disconnect(): Promise<void>;
}

/** A producer or an admin that is made when it is needed, and made anew after a failure. */
export class Renewed<Client extends Connectable> {
  private current: { readonly client: Client; readonly connected: Promise<void> } | undefined;

  constructor(
    private readonly make: () => Client,
    private readonly explain: (error: unknown) => Error,
  ) {}

  /** It ends in a bounded time. */
  async use<T>(work: (client: Client) => Promise<T>): Promise<T> {
    const current = (this.current ??= this.connect());
    const working = current.connected.then(() => work(current.client));
    try {
      return await withDeadline(working, REQUEST_MS);
    } catch (error) {
      if (this.current === current) this.current = undefined;
      // A client that is still retrying would connect again.
      working.finally(() => current.client.disconnect()).catch(() => undefined);
      throw this.explain(error);
    }
  }

  async close(): Promise<void> {
    const { current } = this;
    this.current = undefined;
    if (current) await withDeadline(current.client.disconnect(), REQUEST_MS).catch(() => undefined);
  }

  private connect() {
    const client = this.make();
    return { client, connected: client.connect() };
  }
}
