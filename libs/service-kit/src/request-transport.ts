import { applyDecorators, UseFilters } from '@nestjs/common';
import {
  ClientProxy,
  type CustomTransportStrategy,
  MessagePattern,
  type ReadPacket,
  Server,
  type WritePacket,
} from '@nestjs/microservices';
import { lastValueFrom } from 'rxjs';
import { describeError, ServiceError } from './errors';
import { KeepCause } from './keep-cause';

// Request and reply through @nestjs/microservices. Both ways a message is JSON text, whether the server is in
// this process or in another.

/** The id of the transport, and the Nest token of its ClientProxy. */
export const REQUESTS = Symbol('Requests');

/** Makes a controller's method answer the requests of a pattern. */
export function Answers(pattern: string): MethodDecorator {
  return applyDecorators(MessagePattern(pattern, REQUESTS), UseFilters(new KeepCause()));
}

export class RequestServer extends Server implements CustomTransportStrategy {
  override transportId = REQUESTS;
  private listening = false;

  listen(onListening: () => void): void {
    this.listening = true;
    onListening();
  }

  close(): void {
    this.listening = false;
  }

  async handle(request: string): Promise<string> {
    const { pattern, data } = JSON.parse(request) as { pattern: string; data: unknown };
    const handler = this.listening && this.getHandlerByPattern(pattern);
    if (!handler) throw new ServiceError('unavailable', `No service answers ${pattern}.`);
    return JSON.stringify({
      response: await lastValueFrom<unknown>(this.transformToObservable(await handler(data))),
    });
  }

  on(): never {
    throw new Error('The request transport has no events to listen to.');
  }

  unwrap<T>(): T {
    return this as unknown as T;
  }
}

/** A request that fails does so with an ErrorDetail. `server` may stand for one in another process. */
export class RequestClient extends ClientProxy {
  constructor(private readonly server: Pick<RequestServer, 'handle'>) {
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
      .handle(JSON.stringify(packet))
      .then((reply) => callback({ ...(JSON.parse(reply) as WritePacket), isDisposed: true }))
      .catch((error: unknown) => callback({ err: describeError(error) }));
    return () => undefined;
  }

  protected dispatchEvent(): never {
    throw new Error('The request transport carries requests only. Events go on the log.');
  }
}
