// The baseline: a consumer as Nest's manual shows one, on Nest's own Kafka transport with its default settings.
import 'reflect-metadata';
import { createClient } from '@clickhouse/client';
import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { type MicroserviceOptions, Transport } from '@nestjs/microservices';
import { Redis } from 'ioredis';
import { EventsController } from './events.controller';
import { HistoryWriter } from './history-writer';
import { HAS_JOINED, PLAIN } from './names';

const { KAFKA_BROKERS, REDIS_URL, CLICKHOUSE_URL } = process.env;

@Module({
  controllers: [EventsController],
  providers: [
    { provide: Redis, useFactory: () => new Redis(REDIS_URL!) },
    {
      provide: HistoryWriter,
      useFactory: () => new HistoryWriter(createClient({ url: CLICKHOUSE_URL, database: PLAIN })),
    },
  ],
})
class PlainModule {}

async function main(): Promise<void> {
  const app = await NestFactory.createMicroservice<MicroserviceOptions>(PlainModule, {
    transport: Transport.KAFKA,
    options: {
      client: { brokers: [KAFKA_BROKERS!] },
      consumer: { groupId: PLAIN },
      subscribe: { fromBeginning: true },
    },
  });
  await app.listen();
  console.error(HAS_JOINED);
}

void main();
