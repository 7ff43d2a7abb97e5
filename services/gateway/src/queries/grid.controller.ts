import { readInteger, within } from '@fleet-twin/events';
import { Grid } from '@fleet-twin/history';
import { AnalyticsService, ServiceError } from '@fleet-twin/service-kit';
import { Controller, Get, Inject, Param } from '@nestjs/common';
import { z } from 'zod';
import { Catalog, isRunning } from '../fleets/catalog';
import { Operation } from '../http/operation';
import { FleetName, groupBy, label, optional, time, Values, type ValuesOf } from '../http/parameters';
import { Cautioned, cautionsFor } from './cautions';

const LAYOUT = { label, groupBy };
const GRID = {
  at: time('Count only events dated up to and including this time'),
  ...LAYOUT,
  incident: optional(
    'The id of an incident. The devices that it is affecting then are in upper case',
    String,
  ),
};

const GridCell = z.object({ device: z.string() });
export type GridCell = z.infer<typeof GridCell>;

@Controller('api/fleets/:fleet/grid')
export class GridController {
  constructor(
    @Inject(Catalog) private readonly catalog: Catalog,
    @Inject(AnalyticsService) private readonly analytics: AnalyticsService,
  ) {}

  @Get()
  @Operation({
    summary: "Every device's status at a time, as one letter",
    path: ['fleet'],
    query: GRID,
    answer: Grid.extend(Cautioned.shape),
  })
  async grid(
    @FleetName() name: string,
    @Values(GRID) { at: atUs, label: labels, ...rest }: ValuesOf<typeof GRID>,
  ): Promise<Grid & Cautioned> {
    const fleet = await this.catalog.get(name);
    const query = { fleetId: fleet.id, labels, atUs, isRunning: isRunning(fleet), ...rest };
    const [grid, cautions] = await Promise.all([
      this.analytics.grid(query),
      cautionsFor(this.analytics, fleet, query, atUs ?? Infinity),
    ]);
    return { ...grid, ...cautions };
  }

  @Get('cells/:cell')
  @Operation({
    summary: 'The device in a cell of the grid, counted from 0 over all groups',
    path: ['fleet', 'cell'],
    query: LAYOUT,
    answer: GridCell,
  })
  async cell(
    @FleetName() name: string,
    @Param('cell') text: string,
    @Values(LAYOUT) { label: labels, groupBy }: ValuesOf<typeof LAYOUT>,
  ): Promise<GridCell> {
    const cell = within('cell', () => readInteger(text, 0, Number.MAX_SAFE_INTEGER));
    const fleet = await this.catalog.get(name);
    const device = await this.analytics.gridDevice({ fleetId: fleet.id, labels, groupBy }, cell);
    if (typeof device === 'string') return { device };
    throw new ServiceError('not-found', `This grid has no cell ${cell}. Cells are counted from 0.`);
  }
}
