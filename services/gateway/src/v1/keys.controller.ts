import {
  CONFIG_KEY_LENGTH_MAX,
  type ConfigStoreName,
  isLongerThan,
  quote,
  readConfigKey,
  readConfigValue,
} from '@fleet-twin/events';
import { deviceSid } from '@fleet-twin/microvisor';
import { type ConfigPlace, ConfigService, type ConfigView, ServiceError } from '@fleet-twin/service-kit';
import { Controller, Delete, Get, HttpCode, Inject, Post, Req, type Type } from '@nestjs/common';
import { ApiExcludeController } from '@nestjs/swagger';
import type { FastifyRequest } from 'fastify';
import { Accounts } from '../configs/accounts';
import { named } from '../http/operation';
import { Values } from '../http/parameters';
import { Directory } from './directory';
import { notFound } from './errors';
import { Form } from './form';
import { pageOf, PAGING, type Paging } from './paging';
import { findBySegment, urlOf, v1Date } from './paths';

type Request = FastifyRequest<{ Params: { device?: string; key: string }; Body: Buffer | undefined }>;

/** The five routes of one store, for the account and for each device. */
export function v1KeysController(store: ConfigStoreName): Type {
  const resource = store === 'SECRET' ? 'Secrets' : 'Configs';
  const pathOf = (device: string | undefined) =>
    device === undefined ? [resource] : ['Devices', deviceSid(device), resource];
  const render = (request: Request, { key, device, value, updated }: ConfigView) => ({
    ...(device !== undefined && { device_sid: deviceSid(device) }),
    key,
    ...(store === 'SECRET' ? { date_rotated: v1Date(updated) } : { value, date_updated: v1Date(updated) }),
    url: urlOf(request, [...pathOf(device), key]),
  });

  @ApiExcludeController()
  @Controller([`v1/${resource}`, `v1/Devices/:device/${resource}`])
  class V1KeysController {
    constructor(
      @Inject(Directory) private readonly directory: Directory,
      @Inject(Accounts) private readonly accounts: Accounts,
      @Inject(ConfigService) private readonly configs: ConfigService,
    ) {}

    @Get()
    async list(@Req() request: Request, @Values(PAGING) paging: Paging): Promise<object> {
      const { place } = await this.locate(request);
      const collection = {
        name: resource.toLowerCase(),
        url: urlOf(request, pathOf(place.device)),
        list: this.configs.list.bind(this.configs, place),
        keyOf: ({ key }: ConfigView) => key,
        render: (views: ConfigView[]) => views.map((view) => render(request, view)),
      };
      return pageOf(collection, paging);
    }

    @Post()
    async create(@Req() request: Request): Promise<object> {
      const { place, selected } = await this.locate(request);
      const form = new Form(request.body);
      const [key, value] = [form.required('Key', readConfigKey), form.required('Value', readConfigValue)];
      if (!selected.fleet) await this.accounts.open(selected.name);
      const view = await this.configs.set(place, key, value, 'absent');
      if (view) return render(request, view);
      throw new ServiceError(
        'conflict',
        `The key ${quote(key)} already exists. To change its value, post to its own URL.`,
      );
    }

    @Get(':key')
    fetch(@Req() request: Request): Promise<object> {
      return this.onKey(request, (place, key) => this.configs.get(place, key));
    }

    @Post(':key')
    @HttpCode(200)
    update(@Req() request: Request): Promise<object> {
      const value = new Form(request.body).required('Value', readConfigValue);
      return this.onKey(request, (place, key) => this.configs.set(place, key, value, 'present'));
    }

    @Delete(':key')
    @HttpCode(204)
    async remove(@Req() request: Request): Promise<void> {
      await this.onKey(request, (place, key) => this.configs.delete(place, key));
    }

    private async onKey(
      request: Request,
      act: (place: ConfigPlace, key: string) => Promise<ConfigView | undefined>,
    ): Promise<object> {
      const { place } = await this.locate(request);
      const view = await findBySegment(request, request.params.key, async (key) =>
        isLongerThan(key, CONFIG_KEY_LENGTH_MAX) ? undefined : act(place, key),
      );
      if (!view) throw notFound(request);
      return render(request, view);
    }

    private async locate(request: Request) {
      const selected = await this.directory.select(request);
      const { device: segment } = request.params;
      const device =
        segment === undefined ? undefined : await this.directory.device(request, selected, segment);
      return { selected, place: { accountId: selected.account.id, store, device } };
    }
  }
  return named(V1KeysController, `v1 ${resource}`);
}
