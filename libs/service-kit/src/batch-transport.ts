import type { Batching, ConsumerGroup, EventLog, Subscription } from '@fleet-twin/event-log';
import { applyDecorators, UseFilters } from '@nestjs/common';
import { type CustomTransportStrategy, EventPattern, Server } from '@nestjs/microservices';
import { isObservable, lastValueFrom } from 'rxjs';
import { KeepCause } from './keep-cause';

const BATCH_TRANSPORT = Symbol('BatchTransport');

/** Makes a controller's method the `RecordHandler` of a consumer group. */
export function Consumes(group: ConsumerGroup, batching: Batching): MethodDecorator {
  return applyDecorators(EventPattern(group, BATCH_TRANSPORT, batching), UseFilters(new KeepCause()));
}

/** A Nest transport over the event log. Nest's own hand over a message at a time, and stores want thousands. */
export class BatchTransport extends Server implements CustomTransportStrategy {
  override transportId = BATCH_TRANSPORT;
  private subscriptions: Subscription[] = [];

  constructor(private readonly log: EventLog) {
    super();
  }

  listen(onListening: () => void): void {
    this.subscriptions = [...this.getHandlers()].map(([group, handler]) =>
      this.log.consume(group as ConsumerGroup, handler.extras as Batching, async (records) => {
        // A failure comes back as an Observable, which a bare await would take for success.
        const result: unknown = await handler(records);
        if (isObservable(result)) await lastValueFrom(result, { defaultValue: undefined });
      }),
    );
    onListening();
  }

  async close(): Promise<void> {
    await Promise.all(this.subscriptions.map((subscription) => subscription.stop()));
  }

  on(): never {
    throw new Error('The batch transport has no events to listen to.');
  }

  unwrap<T>(): T {
    return this.log as T;
  }
}
