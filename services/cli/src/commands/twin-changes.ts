import { formatTime, InputError, isRecord, parseTime, readDeviceId, within } from '@fleet-twin/events';
import type { TwinView } from '@fleet-twin/twin';
import { isDeepStrictEqual } from 'node:util';
import type { Context } from '../context';
import { ApiError } from '../failure';
import { table } from '../terminal/table';
import { ANY_DEVICE } from './device';

interface FieldChange {
  readonly field: string;
  readonly before: unknown;
  readonly after: unknown;
}

export async function twinChanges(
  context: Context,
  fleet: string,
  device: string,
  range: { readonly from: string; readonly to?: string },
): Promise<void> {
  const id = within('device', () => readDeviceId(device));
  const fromUs = within('from', () => parseTime(range.from));
  const toUs = within('to', () => (range.to === undefined ? undefined : parseTime(range.to)));
  const [from, to] = [formatTime(fromUs), toUs === undefined ? null : formatTime(toUs)];
  if (fromUs > (toUs ?? Infinity))
    throw new InputError(`from (${from}) is later than to (${to}). Swap them.`);

  const api = await context.apiFor(fleet);
  const twinAt = (at: string | null) =>
    api.get<TwinView>(['fleets', fleet, 'devices', ANY_DEVICE], { id, at });
  const after = await twinAt(to);
  const before = await twinAt(from).catch((error: unknown) => {
    if (error instanceof ApiError && error.detail.code === 'not-found') return null;
    throw error;
  });
  const changes = differences([], before, after);
  context.answer({ device, from, to, firstSeen: before === null, changes }, () => {
    if (changes.length === 0) return ['Its twin is the same at both times.'];
    const rows = changes.map((change) => [change.field, shown(change.before), shown(change.after)]);
    return table([['Field', from, to ?? 'After the last event'], ...rows]);
  });
}

function differences(path: readonly string[], before: unknown, after: unknown): FieldChange[] {
  if (isDeepStrictEqual(before, after)) return [];
  if (!isRecord(before) && !isRecord(after)) return [{ field: path.join('.'), before, after }];
  const [was, now] = [before, after].map((side) => new Map(Object.entries(side ?? {})));
  return [...new Set([...was!.keys(), ...now!.keys()])].flatMap((key) =>
    differences([...path, key], was!.get(key) ?? null, now!.get(key) ?? null),
  );
}

function shown(value: unknown): string {
  if (Array.isArray(value)) return value.map(shown).join(', ') || 'none';
  return value === null ? '-' : typeof value === 'string' ? value : JSON.stringify(value);
}
