import { DeadLetters } from '@fleet-twin/history';
import { AnalyticsService } from '@fleet-twin/service-kit';
import { Controller, Get, Inject } from '@nestjs/common';
import { Operation } from '../http/operation';
import { count, Values, type ValuesOf, withDefault } from '../http/parameters';

const LIST = { limit: withDefault(count('How many to list', 10_000), 100) };

@Controller('api/dead-letters')
export class DeadLettersController {
  constructor(@Inject(AnalyticsService) private readonly analytics: AnalyticsService) {}

  @Get()
  @Operation({ summary: 'The records on Kafka that were refused, and why', query: LIST, answer: DeadLetters })
  list(@Values(LIST) { limit }: ValuesOf<typeof LIST>): Promise<DeadLetters> {
    return this.analytics.deadLetters(limit);
  }
}
