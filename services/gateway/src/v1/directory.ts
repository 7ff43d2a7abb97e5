import { EventLog } from '@fleet-twin/event-log';
import { DEFAULT_FLEET, DEVICE_ID_LENGTH_MAX, isLongerThan } from '@fleet-twin/events';
import type { FleetRecord } from '@fleet-twin/history';
import { deviceSid } from '@fleet-twin/microvisor';
import {
  type Account,
  accountOf,
  AnalyticsService,
  basicCredentials,
  ConfigService,
  occasionalLog,
} from '@fleet-twin/service-kit';
import type { Range } from '@fleet-twin/state-store';
import { Inject, Injectable } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { Accounts } from '../configs/accounts';
import { Catalog } from '../fleets/catalog';
import { notFound } from './errors';
import { findBySegment } from './paths';

export const DEVICE_SID = /^UV[0-9a-f]{32}$/i;

const IDS_AT_ONCE = 100_000;
const SIDS_KEPT_MAX = 200_000;

export interface Selected {
  readonly name: string;
  readonly account: Account;
  /** Undefined for the default fleet, until something makes it. */
  readonly fleet: FleetRecord | undefined;
}

/** Finds the fleet and the device that a request to /v1 means. */
@Injectable()
export class Directory {
  /** A SID is a hash of the id, so one that has not been seen takes a search of the fleet. */
  private idsBySid = new Map<string, string>();
  private readonly tell = occasionalLog('Gateway');

  constructor(
    @Inject(Catalog) private readonly catalog: Catalog,
    @Inject(Accounts) private readonly accounts: Accounts,
    @Inject(EventLog) private readonly log: EventLog,
    @Inject(AnalyticsService) private readonly analytics: AnalyticsService,
    @Inject(ConfigService) private readonly configs: ConfigService,
  ) {}

  /** The Basic user is a fleet's name or its account's SID or, since Twilio's client insists on it, the name after AC. */
  async select(request: FastifyRequest): Promise<Selected> {
    const { user } = basicCredentials(request.headers);
    const fleets = await this.catalog.named();
    const chosen =
      fleets.find(({ name }) => name === user) ??
      fleets.find(({ name }) => user === `AC${name}` || user === accountOf(name).sid);
    if (!chosen && request.method !== 'GET') this.mentionDefault(user);
    const fleet = chosen ?? fleets.find(({ name }) => name === DEFAULT_FLEET);
    const name = fleet?.name ?? DEFAULT_FLEET;
    return { name, account: accountOf(name), fleet };
  }

  async list({ fleet }: Selected, range: Range): Promise<string[]> {
    if (!fleet) return [];
    const ids = await this.analytics.deviceIds({ ...range, fleetId: fleet.id });
    ids.forEach((id) => this.remember(id));
    return ids;
  }

  /** The id of the device with a SID or a unique name. Throws if there is none. */
  async device(request: FastifyRequest, selected: Selected, segment: string): Promise<string> {
    const { fleet, account } = selected;
    const id = fleet && (await findBySegment(request, segment, (name) => this.find(fleet, account, name)));
    if (id === undefined) throw notFound(request);
    return id;
  }

  /** A mistyped name would else write to the default fleet without a word. The user is not quoted: it may be a key. */
  private mentionDefault(user = ''): void {
    const meantNoFleet =
      ['', DEFAULT_FLEET, `AC${DEFAULT_FLEET}`].includes(user) || /^[A-Z]{2}[0-9a-f]{32}$/i.test(user);
    if (!meantNoFleet)
      this.tell(`A write to /v1 is going to the fleet ${DEFAULT_FLEET}, as its user names no fleet.`);
  }

  private async find(fleet: FleetRecord, account: Account, name: string): Promise<string | undefined> {
    if (name === '' || isLongerThan(name, DEVICE_ID_LENGTH_MAX)) return undefined;
    const ifSeen = async (id: string | undefined) =>
      id !== undefined && (await this.accounts.hasDevice(fleet, id)) ? id : undefined;
    const [{ uniqueName } = {}] = await this.configs.deviceRecords(account.id, [name]);
    return (
      (await ifSeen(await this.configs.deviceNamed(account.id, name))) ??
      (await ifSeen(uniqueName === undefined ? name : undefined)) ??
      (DEVICE_SID.test(name)
        ? ifSeen(await this.withSid(fleet, `UV${name.slice(2).toLowerCase()}`))
        : undefined)
    );
  }

  private async withSid({ id: fleetId, state }: FleetRecord, sid: string): Promise<string | undefined> {
    if (this.idsBySid.has(sid)) return this.idsBySid.get(sid);
    if (state === 'live') await this.log.settled();
    for (let from: string | undefined; ;) {
      const ids = await this.analytics.deviceIds({ fleetId, from, limit: IDS_AT_ONCE });
      const found = ids.filter((id) => this.remember(id) === sid);
      if (found.length > 0 || ids.length < IDS_AT_ONCE) return found[0];
      from = ids.at(-1);
    }
  }

  private remember(id: string): string {
    if (this.idsBySid.size === SIDS_KEPT_MAX) this.idsBySid = new Map();
    const sid = deviceSid(id);
    this.idsBySid.set(sid, id);
    return sid;
  }
}
