import {
  DAY_US,
  DEVICE_ID_LENGTH_MAX,
  formatTime,
  InputError,
  labelOf,
  MILLISECOND_US,
  quote,
  readBoolean,
  readText,
} from '@fleet-twin/events';
import { deviceSid } from '@fleet-twin/microvisor';
import {
  ConfigService,
  type DeviceRecord,
  ServiceError,
  SimulatorService,
  TwinService,
} from '@fleet-twin/service-kit';
import type { TwinView } from '@fleet-twin/twin';
import { Controller, Get, HttpCode, Inject, Post, Req } from '@nestjs/common';
import { ApiExcludeController } from '@nestjs/swagger';
import type { FastifyRequest } from 'fastify';
import { createHash } from 'node:crypto';
import { Accounts } from '../configs/accounts';
import { Values } from '../http/parameters';
import { DEVICE_SID, Directory, type Selected } from './directory';
import { Form } from './form';
import { type Collection, pageOf, PAGING, type Paging } from './paging';
import { urlOf, v1Date } from './paths';

type Request = FastifyRequest<{ Params: { device: string }; Body: Buffer | undefined }>;

const LOGGING_WINDOW_US = DAY_US;

function readUniqueName(text: string): string {
  if (DEVICE_SID.test(text)) throw new InputError('must not look like a SID.');
  return readText(text, DEVICE_ID_LENGTH_MAX);
}

@ApiExcludeController()
@Controller('v1/Devices')
export class V1DevicesController {
  constructor(
    @Inject(Directory) private readonly directory: Directory,
    @Inject(Accounts) private readonly accounts: Accounts,
    @Inject(ConfigService) private readonly configs: ConfigService,
    @Inject(TwinService) private readonly twins: TwinService,
    @Inject(SimulatorService) private readonly simulator: SimulatorService,
  ) {}

  @Get()
  async list(@Req() request: Request, @Values(PAGING) paging: Paging): Promise<object> {
    const selected = await this.directory.select(request);
    const collection: Collection<string> = {
      name: 'devices',
      url: urlOf(request, ['Devices']),
      list: (range) => this.directory.list(selected, range),
      keyOf: (id) => id,
      render: (ids) => this.render(request, selected, ids),
    };
    return pageOf(collection, paging);
  }

  @Get(':device')
  async fetch(@Req() request: Request): Promise<object> {
    const selected = await this.directory.select(request);
    const id = await this.directory.device(request, selected, request.params.device);
    return (await this.render(request, selected, [id]))[0]!;
  }

  @Post(':device')
  @HttpCode(200)
  async update(@Req() request: Request): Promise<object> {
    const selected = await this.directory.select(request);
    const id = await this.directory.device(request, selected, request.params.device);
    const form = new Form(request.body);
    form.optional('TargetApp', () => {
      throw new InputError('apps are not modelled. To change firmware, inject the fault update-rollout.');
    });
    const name = form.optional('UniqueName', readUniqueName);
    const logging = form.optional('LoggingEnabled', readBoolean);
    const restart = form.optional('RestartApp', readBoolean);

    const fleet = selected.fleet!;
    if (name !== undefined || logging !== undefined) {
      const uniqueName = name === '' || name === id ? null : name;
      const loggingUntilUs = logging
        ? Date.now() * MILLISECOND_US + LOGGING_WINDOW_US
        : logging === false
          ? null
          : undefined;
      // An id stays taken after a rename, since events and the rest of the API go on using it.
      const isTaken = uniqueName && (await this.accounts.hasDevice(fleet, uniqueName));
      if (
        isTaken ||
        !(await this.configs.updateDevice(selected.account.id, id, { uniqueName, loggingUntilUs }))
      )
        throw new ServiceError('conflict', `UniqueName: another device is called ${quote(name)}.`);
    }
    if (restart) await this.simulator.restart(fleet.id, id);
    return (await this.render(request, selected, [id]))[0]!;
  }

  private async render(
    request: Request,
    { fleet, account }: Selected,
    ids: readonly string[],
  ): Promise<object[]> {
    const records = await this.configs.deviceRecords(account.id, ids);
    const twins = await Promise.all(ids.map((id) => this.twins.twin(fleet!.id, id)));
    return twins.flatMap((twin, index) =>
      twin ? resourceOf(request, account.sid, twin, records[index]!) : [],
    );
  }
}

function resourceOf(
  request: Request,
  accountSid: string,
  twin: TwinView,
  { uniqueName, loggingUntilUs = 0, updatedAtUs }: DeviceRecord,
): object {
  const sid = deviceSid(twin.device);
  const url = urlOf(request, ['Devices', sid]);
  const logs = loggingUntilUs > Date.now() * MILLISECOND_US;
  return {
    sid,
    unique_name: uniqueName ?? twin.device,
    account_sid: accountSid,
    app: appOf(twin),
    logging: { enabled: logs, date_expires: logs ? v1Date(formatTime(loggingUntilUs)) : null },
    date_created: v1Date(twin.firstSeen),
    date_updated: v1Date(updatedAtUs === undefined ? twin.firstSeen : formatTime(updatedAtUs)),
    url,
    links: { device_configs: `${url}/Configs`, device_secrets: `${url}/Secrets` },
  };
}

/**
 * An app is what the labels `firmware` and `version` name. The target of an update is not known until it is
 * installed.
 */
function appOf({ labels, network, firstSeen, lastSeen }: TwinView): object {
  const hash = createHash('sha256').update(
    JSON.stringify(['firmware', 'version'].map((key) => labelOf(labels, key))),
  );
  const sid = `KA${hash.digest('hex').slice(0, 32)}`;
  return {
    target_sid: sid,
    target_hash: null,
    date_targeted: v1Date(firstSeen),
    update_status: network.reasons.includes('FETCHINGUPDATE') ? 'pending' : 'up-to-date',
    update_error_code: 0,
    reported_sid: labelOf(labels, 'firmware') ? sid : null,
    date_reported: v1Date(lastSeen),
  };
}
