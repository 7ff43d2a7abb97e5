import { applyDecorators, UseFilters } from '@nestjs/common';
import {
  ClientProxy,
  type CustomTransportStrategy,
  MessagePattern,
  type ReadPacket,
  Server,
  type WritePacket,
} from '@nestjs/microservices';
import { describeError, ServiceError } from './errors';
import { KeepCause } from './keep-cause';

// Request and reply through @nestjs/microservices, for services that share a process. Both ways a message is
// turned into JSON and back, so a handler cannot come to rely on anything that a network would not carry.

/** The id of the transport, and the Nest token of its ClientProxy. */
export const REQUESTS = Symbol('Requests');

/** Makes a controller's method answer the requests of a pattern. */
export function Answers(pattern: string): MethodDecorator {
  return applyDecorators(MessagePattern(pattern, REQUESTS), UseFilters(new KeepCause()));
}

export class LocalServer extends Server implements CustomTransportStrategy {
  override transportId = REQUESTS;
  private listening = false;

  listen(onListening: () => void): void {
    this.listening = true;
    onListening();
  }

  close(): void {
    this.listening = false;
  }

  async handle(request: string, respond: (reply: string) => void): Promise<void> {
    const { pattern, data } = JSON.parse(request) as { pattern: string; data: unknown };
    const handler = this.listening && this.getHandlerByPattern(pattern);
    if (!handler) throw new ServiceError('unavailable', `No service answers ${pattern}.`);
    this.send(this.transformToObservable(await handler(data)), ({ err, ...reply }) =>
      respond(JSON.stringify({ ...reply, err: err === undefined ? undefined : describeError(err) })),
    );
  }

  on(): never {
    throw new Error('The local transport has no events to listen to.');
  }

  unwrap<T>(): T {
    return this as unknown as T;
  }
}

/** A request that fails does so with an ErrorDetail. */
export class LocalClient extends ClientProxy {
  constructor(private readonly server: LocalServer) {
    super();
  }

  connect(): Promise<void> {
    return Promise.resolve();
  }

  close(): void {}

  unwrap<T>(): T {
    return this.server as T;
  }

  protected publish(packet: ReadPacket, callback: (packet: WritePacket) => void): () => void {
    this.server
      .handle(JSON.stringify(packet), (reply) => callback(JSON.parse(reply) as WritePacket))
      .catch((error: unknown) => callback({ err: describeError(error) }));
    return () => undefined;
  }

  protected dispatchEvent(): never {
    throw new Error('The local transport carries requests only. Events go on the log.');
  }
}
