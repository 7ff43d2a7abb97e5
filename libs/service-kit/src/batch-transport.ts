import {
  type Batching,
  type ConsumerGroup,
  type Delivery,
  type EventLog,
  OutOfStep,
  type Restoration,
  type Subscription,
} from '@fleet-twin/event-log';
import { BatchReader, holdsChanges, SECOND_US, MILLISECOND_US } from '@fleet-twin/events';
import { applyDecorators, UseFilters } from '@nestjs/common';
import {
  type CustomTransportStrategy,
  EventPattern,
  type MessageHandler,
  Server,
} from '@nestjs/microservices';
import { isObservable, lastValueFrom } from 'rxjs';
import { KeepCause } from './keep-cause';
import type { Metrics } from './metrics';

const BATCH_TRANSPORT = Symbol('BatchTransport');
const RESTORE = '/restore';

/** Makes a controller's method the `handle` of a consumer group. */
export function Consumes(group: ConsumerGroup, batching: Batching): MethodDecorator {
  return applyDecorators(EventPattern(group, BATCH_TRANSPORT, batching), UseFilters(new KeepCause()));
}

/** Makes a controller's method the `restore` of a consumer group. */
export function Restores(group: ConsumerGroup): MethodDecorator {
  return applyDecorators(EventPattern(group + RESTORE, BATCH_TRANSPORT), UseFilters(new KeepCause()));
}

/** A Nest transport over the event log. Nest's own hand over a message at a time, and stores want thousands. */
export class BatchTransport extends Server implements CustomTransportStrategy {
  override transportId = BATCH_TRANSPORT;
  readonly subscriptions = new Map<ConsumerGroup, Subscription>();

  constructor(
    private readonly log: EventLog,
    private readonly metrics: Metrics,
  ) {
    super();
  }

  listen(onListening: () => void): void {
    for (const [pattern, handler] of this.getHandlers()) {
      if (pattern.endsWith(RESTORE)) continue;
      const group = pattern as ConsumerGroup;
      const restorer = this.getHandlerByPattern(group + RESTORE);
      const subscription = this.log.consume(group, handler.extras as Batching, {
        handle: (delivery) => this.deliver(group, handler, delivery),
        restore: restorer ? (restoration) => this.restore(group, restorer, restoration) : undefined,
      });
      this.subscriptions.set(group, subscription);
    }
    onListening();
  }

  async close(): Promise<void> {
    await Promise.all(Array.from(this.subscriptions.values(), (subscription) => subscription.stop()));
  }

  on(): never {
    throw new Error('The batch transport has no events to listen to.');
  }

  unwrap<T>(): T {
    return this.log as T;
  }

  private async deliver(group: ConsumerGroup, handler: MessageHandler, delivery: Delivery): Promise<void> {
    const { metrics } = this;
    const labels = { group };
    const stopTimer = metrics.batchSeconds.startTimer(labels);
    try {
      await call(handler, delivery);
    } catch (error) {
      (error instanceof OutOfStep ? metrics.fencedBatches : metrics.failedBatches).inc(labels);
      throw error;
    }
    if (delivery.records.length === 0) return;
    stopTimer();
    metrics.consumedRecords.inc(labels, delivery.records.length);
    if (group === 'intake') return;
    const nowUs = Date.now() * MILLISECOND_US;
    for (const { value } of delivery.records) {
      if (holdsChanges(value)) continue;
      const { count, sentAtUs } = new BatchReader(value);
      metrics.consumedEvents.inc(labels, count);
      metrics.delaySeconds.observe(labels, Math.max(0, nowUs - sentAtUs) / SECOND_US);
    }
  }

  private async restore(
    group: ConsumerGroup,
    handler: MessageHandler,
    restoration: Restoration,
  ): Promise<void> {
    await call(handler, restoration);
    this.metrics.restoredPartitions.inc({ group }, restoration.spans.length);
  }
}

async function call(handler: MessageHandler, data: unknown): Promise<void> {
  // A failure comes back as an Observable, which a bare await would take for success.
  const result: unknown = await handler(data);
  if (isObservable(result)) await lastValueFrom(result, { defaultValue: undefined });
}
