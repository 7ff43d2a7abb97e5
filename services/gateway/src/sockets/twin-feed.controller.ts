import { labelOf, readChoice, readDeviceId } from '@fleet-twin/events';
import { STATUS_NAMES } from '@fleet-twin/history';
import { type TwinChange, TwinService } from '@fleet-twin/service-kit';
import { TwinView } from '@fleet-twin/twin';
import { Controller, Get, Inject, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { isDeepStrictEqual } from 'node:util';
import { Catalog } from '../fleets/catalog';
import { SocketOperation } from '../http/operation';
import { FleetName, label, repeated, Values, type ValuesOf } from '../http/parameters';
import { Sockets } from './sockets';
import { takeNoFrames } from './take-no-frames';

const FIELDS = Object.keys(TwinView.shape) as (keyof TwinView)[];

const FILTERS = {
  device: repeated('Only these devices', readDeviceId),
  label,
  status: repeated('Only devices that have or had one of these statuses', (text) =>
    readChoice(text, STATUS_NAMES),
  ),
  changed: repeated('Only changes to one of these fields of the twin, such as network', (text) =>
    readChoice(text, FIELDS),
  ),
};
type Filters = ValuesOf<typeof FILTERS>;

@Controller('api/fleets/:fleet/changes')
export class TwinFeedController {
  constructor(
    @Inject(Catalog) private readonly catalog: Catalog,
    @Inject(TwinService) private readonly twins: TwinService,
    @Inject(Sockets) private readonly sockets: Sockets,
  ) {}

  @Get()
  @SocketOperation({ summary: 'Twins as they change', path: ['fleet'], query: FILTERS })
  async feed(
    @FleetName() name: string,
    @Values(FILTERS) filters: Filters,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const fleet = await this.catalog.get(name);
    this.sockets.accept(reply, (line) => {
      takeNoFrames(line);
      const changed = (change: TwinChange) => {
        const frame = frameFor(change, filters);
        if (frame) line.send(frame);
      };
      const devices = filters.device.length > 0 ? new Set(filters.device) : undefined;
      this.twins.watch(fleet.id, { devices, changed, ended: (reason) => line.close(reason) }, line.closed);
    });
  }
}

/** A device that leaves the selection is sent too, or a client could not tell that it had. */
function frameFor({ twin, before }: TwinChange, filters: Filters): string | undefined {
  const selected = (view: TwinView | undefined) =>
    view &&
    (filters.status.length === 0 || filters.status.includes(view.network.status)) &&
    filters.label.every(([key, value]) => labelOf(view.labels, key) === value);
  if (!selected(twin) && !selected(before)) return undefined;
  const changed = FIELDS.filter((field) => !isDeepStrictEqual(twin[field], before?.[field]));
  const wanted = filters.changed.length > 0 ? filters.changed : FIELDS;
  if (!changed.some((field) => wanted.includes(field))) return undefined;
  return JSON.stringify({ event: 'changed', device: twin.device, changed, twin });
}
