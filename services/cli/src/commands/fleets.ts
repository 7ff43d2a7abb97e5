import { shellWord } from '@fleet-twin/events';
import type { FleetList } from '@fleet-twin/gateway-service';
import type { RebuildReport, VerifyReport } from '@fleet-twin/service-kit';
import { urlOf } from '../connection/api';
import type { Context } from '../context';
import { Exit } from '../failure';
import { progressLine } from '../terminal/progress';
import { table } from '../terminal/table';
import { counted } from '../terminal/wording';

export async function listFleets(context: Context): Promise<void> {
  const list: FleetList = context.hasData ? await (await context.api()).get(['fleets']) : { fleets: [] };
  context.answer(list, ({ fleets }) => {
    if (fleets.length === 0) return ['There are no fleets yet. Try: fleet-twin simulate outage --fleet demo'];
    return table([
      ['Fleet', 'Source', 'State', 'Devices', 'Events', 'First event', 'Last event'],
      ...fleets.map((each) => [
        each.name,
        each.source,
        each.state,
        each.devices,
        each.events,
        each.first ?? '',
        each.last ?? '',
      ]),
    ]);
  });
}

export async function deleteFleet(context: Context, fleet: string): Promise<void> {
  const api = await context.apiFor(fleet);
  context.answer(await api.send({ method: 'DELETE', url: urlOf(['fleets', fleet]) }), () => [
    `Deleted the fleet ${fleet}.`,
  ]);
}

export async function verify(context: Context, fleet: string): Promise<void> {
  const api = await context.apiFor(fleet);
  const url = urlOf(['fleets', fleet, 'verify']);
  const report = await api.job<VerifyReport>(url, undefined, context.signal, progressLine('Verifying'));
  if (!report.ok) context.exitCode = Exit.failure;
  context.answer(report, ({ ok, devices, events, digest, mismatched, mismatches }) => {
    const history = `a fresh fold of ${counted(events, 'event')} from ${counted(devices, 'device')} (digest ${digest})`;
    if (ok) return [`Every twin equals ${history}.`];
    return [
      `Found ${counted(mismatched, 'twin')} at odds with ${history}:`,
      ...table(mismatches.map(({ device, problem }) => ['', device, problem])),
      `To mend this, run: fleet-twin rebuild ${shellWord(fleet)}`,
    ];
  });
}

export async function rebuild(context: Context, fleet: string): Promise<void> {
  const api = await context.apiFor(fleet);
  const url = urlOf(['fleets', fleet, 'rebuild']);
  const report = await api.job<RebuildReport>(url, undefined, context.signal, progressLine('Rebuilding'));
  context.answer(report, ({ devices, events }) => [
    `Rebuilt ${counted(devices, 'twin')} and the rollups from ${counted(events, 'event')}.`,
  ]);
}
