import { asBuffer, eventFromJson } from '@fleet-twin/events';
import { decodeTwin, emptyTwin, encodeTwin, evolve, type Twin } from '@fleet-twin/twin';
import { Controller, Inject } from '@nestjs/common';
import { EventPattern, Payload } from '@nestjs/microservices';
import { Redis } from 'ioredis';
import { HistoryWriter } from './history-writer';
import { TOPIC, twinKey } from './names';

/** It folds and encodes twins with our code, so that only the way of the events differs. */
@Controller()
export class EventsController {
  /** A device's events all come here, so its twin is read once, and an event costs one round trip. */
  private readonly twins = new Map<string, Twin>();

  constructor(
    @Inject(Redis) private readonly redis: Redis,
    @Inject(HistoryWriter) private readonly history: HistoryWriter,
  ) {}

  @EventPattern(TOPIC)
  async handle(@Payload() json: unknown): Promise<void> {
    const event = eventFromJson(json);
    const twin = this.twins.get(event.device) ?? (await this.load(event.device));
    await this.redis.set(twinKey(event.device), asBuffer(encodeTwin(evolve(twin, event))));
    await this.history.add(event);
  }

  private async load(device: string): Promise<Twin> {
    const stored = await this.redis.getBuffer(twinKey(device));
    const twin = stored ? decodeTwin(stored) : emptyTwin();
    this.twins.set(device, twin);
    return twin;
  }
}
