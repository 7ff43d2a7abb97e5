import {
  CONFIG_SCOPES,
  CONFIG_STORES,
  InputError,
  parseTime,
  quote,
  readConfigKey,
  readDeviceId,
  suggest,
} from '@fleet-twin/events';
import { Drift } from '@fleet-twin/history';
import { accountOf, AnalyticsService, ServiceError } from '@fleet-twin/service-kit';
import { Controller, Get, Inject } from '@nestjs/common';
import { Catalog } from '../fleets/catalog';
import { Operation } from '../http/operation';
import {
  choice,
  count,
  flag,
  FleetName,
  label,
  optional,
  time,
  Values,
  type ValuesOf,
  withDefault,
} from '../http/parameters';
import { Cautioned, cautionsFor } from '../queries/cautions';
import { Accounts } from './accounts';
import { ChangeList, changeListOf } from './change-schemas';

const CHANGES = {
  key: optional('Only changes to this key', readConfigKey),
  device: optional('Only changes to the keys of this device', readDeviceId),
  scenario: flag('Only those that the scenario of a run in virtual time made'),
  limit: withDefault(count('How many to list', 10_000), 100),
};
const DRIFT = {
  key: optional('The key. It is required', readConfigKey),
  store: withDefault(choice('Its store', CONFIG_STORES), 'CONFIG'),
  scope: withDefault(choice('Its scope', CONFIG_SCOPES), 'ACCOUNT'),
  version: count('The version whose rollout to follow. By default the latest', 0xffff_ffff),
  at: time('Count only changes and reads up to and including this time'),
  label,
  after: optional('The `next` of the page before', String),
  limit: withDefault(count('How many stale devices to list', 10_000), 100),
};
const path = ['fleet'];
const UNTIMED =
  'the rollout cannot be timed, as reads are dated before the change. A live run that was behind does that.';
const CHANGES_SEARCHED = 1000;

@Controller('api/fleets/:fleet')
export class DriftController {
  constructor(
    @Inject(Catalog) private readonly catalog: Catalog,
    @Inject(Accounts) private readonly accounts: Accounts,
    @Inject(AnalyticsService) private readonly analytics: AnalyticsService,
  ) {}

  @Get('config-changes')
  @Operation({ summary: 'The changes to configs and secrets', path, query: CHANGES, answer: ChangeList })
  async changes(
    @FleetName() name: string,
    @Values(CHANGES) { scenario, ...query }: ValuesOf<typeof CHANGES>,
  ): Promise<ChangeList> {
    const { id } = await this.catalog.get(name);
    await this.accounts.settled();
    const ledgerIds = scenario ? [id] : [id, accountOf(name).id];
    return changeListOf(await this.analytics.configChanges({ ...query, ledgerIds }));
  }

  @Get('drift')
  @Operation({
    summary: 'Who still has an old value of a key, and how long the rollout took',
    path,
    query: DRIFT,
    answer: Drift.extend(Cautioned.shape),
  })
  async drift(
    @FleetName() name: string,
    @Values(DRIFT) { key, at, label: labels, ...query }: ValuesOf<typeof DRIFT>,
  ): Promise<Drift & Cautioned> {
    if (key === undefined) throw new InputError('key: is missing. Give it in the query, as ?key=settings.');
    const fleet = await this.catalog.get(name);
    await this.accounts.settled();
    const selection = { fleetId: fleet.id, labels };
    const ledgerId = this.accounts.ledgerReadBy(fleet);
    const drift = await this.analytics.drift({ ...query, ...selection, ledgerId, key, atUs: at });
    if (drift) {
      const { warnings } = await cautionsFor(
        this.analytics,
        fleet,
        selection,
        drift.changedAt ? parseTime(drift.changedAt) : at,
      );
      return { ...drift, warnings: drift.rollout.early > 0 ? [...warnings, UNTIMED] : warnings };
    }

    const { scope, store, version } = query;
    const known = await this.analytics.configChanges({ ledgerIds: [ledgerId], limit: CHANGES_SEARCHED });
    const namesakes = known.filter((change) => change.key === key);
    const alike =
      namesakes.findLast((change) => change.scope === scope && change.store === store) ?? namesakes.at(-1);
    const kindOf = (of: Pick<Drift, 'scope' | 'store'>) => `${of.scope} ${of.store}`.toLowerCase();
    const hint = alike
      ? `The ${kindOf(alike)} of that name is at version ${alike.version}.`
      : suggest(key, [...new Set(known.map((change) => change.key))]);
    const what = `${version === undefined ? 'The' : `Version ${version} of the`} ${kindOf(query)} ${quote(key)}`;
    throw new ServiceError(
      'not-found',
      `${what} ${at === undefined ? 'has never been set or read' : 'had not been set or read by then'}. ${hint}`.trim(),
    );
  }
}
