import { DeviceList, FleetState, STATUS_NAMES, Trend, TREND_KINDS } from '@fleet-twin/history';
import { AnalyticsService } from '@fleet-twin/service-kit';
import { Controller, Get, Inject } from '@nestjs/common';
import { Catalog } from '../fleets/catalog';
import { Operation } from '../http/operation';
import {
  choice,
  count,
  duration,
  FleetName,
  groupBy,
  label,
  optional,
  time,
  Values,
  type ValuesOf,
  withDefault,
} from '../http/parameters';
import { Cautioned, cautionsFor } from './cautions';
import { orderedRange } from './range';

const at = time('Count only events dated up to and including this time');

const STATE = { at, label, groupBy };
const DEVICES = {
  at,
  label,
  status: choice('Only devices with this status', STATUS_NAMES),
  after: optional('The `next` of the page before', String),
  limit: withDefault(count('The length of a page', 10_000), 100),
};
const TRENDS = {
  by: withDefault(choice('What to chart', TREND_KINDS), 'reason'),
  every: duration('The width of a bucket. By default a round one that gives about 40 buckets at most'),
  from: time('The start of the first bucket. By default the round time before the first event'),
  to: time('The end, which is not included. By default the end of the bucket that holds the last event'),
  label,
  groupBy,
};
const path = ['fleet'];

@Controller('api/fleets/:fleet')
export class FleetQueriesController {
  constructor(
    @Inject(Catalog) private readonly catalog: Catalog,
    @Inject(AnalyticsService) private readonly analytics: AnalyticsService,
  ) {}

  @Get('state')
  @Operation({
    summary: 'Devices by status and by network reason',
    path,
    query: STATE,
    answer: FleetState.extend(Cautioned.shape),
  })
  async state(
    @FleetName() name: string,
    @Values(STATE) query: ValuesOf<typeof STATE>,
  ): Promise<FleetState & Cautioned> {
    const fleet = await this.catalog.get(name);
    const answer = await this.analytics.state({
      fleetId: fleet.id,
      atUs: query.at,
      labels: query.label,
      groupBy: query.groupBy,
    });
    return { ...answer, ...(await cautionsFor(this.analytics, fleet, query)) };
  }

  @Get('devices')
  @Operation({
    summary: 'The devices in order of id, with status and labels',
    path,
    query: DEVICES,
    answer: DeviceList.extend(Cautioned.shape),
  })
  async devices(
    @FleetName() name: string,
    @Values(DEVICES) query: ValuesOf<typeof DEVICES>,
  ): Promise<DeviceList & Cautioned> {
    const fleet = await this.catalog.get(name);
    const { status, after, limit } = query;
    const answer = await this.analytics.devices({
      fleetId: fleet.id,
      atUs: query.at,
      labels: query.label,
      status,
      after,
      limit,
    });
    return { ...answer, ...(await cautionsFor(this.analytics, fleet, query)) };
  }

  @Get('trends')
  @Operation({
    summary: 'Network reasons, statuses or channel closures over time',
    path,
    query: TRENDS,
    answer: Trend.extend(Cautioned.shape),
  })
  async trends(
    @FleetName() name: string,
    @Values(TRENDS) query: ValuesOf<typeof TRENDS>,
  ): Promise<Trend & Cautioned> {
    const fleet = await this.catalog.get(name);
    const range = { ...orderedRange(query.from, query.to), everyUs: query.every };
    const answer = await this.analytics.trend({
      fleetId: fleet.id,
      by: query.by,
      ...range,
      labels: query.label,
      groupBy: query.groupBy,
    });
    return { ...answer, ...(await cautionsFor(this.analytics, fleet, query)) };
  }
}
