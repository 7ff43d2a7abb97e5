import { formatSpeed } from '@fleet-twin/events';
import type { ReplayReport } from '@fleet-twin/gateway-service';
import { urlOf } from '../../connection/api';
import type { Context } from '../../context';
import { Exit } from '../../failure';
import { note, warn } from '../../terminal/output';
import { progressLine } from '../../terminal/progress';
import { counted } from '../../terminal/wording';
import { describePlan, type Selected, sharedApi, summarize } from './plan';

export async function replayInto(
  context: Context,
  source: string,
  selected: Selected,
  speed: number,
  target: { readonly into: string; readonly replace: boolean | undefined },
): Promise<void> {
  const api = await sharedApi(context, source);
  const plan = await summarize(api, source, selected);
  warn(...plan.warnings);
  const url = urlOf(['fleets', source, 'replay'], { ...selected, ...target, speed: formatSpeed(speed) });
  const showCopying = progressLine('Copying earlier events');
  let showPlaying: ReturnType<typeof progressLine> | undefined;
  const report = await api.job<ReplayReport>(url, undefined, context.signal, (progress) => {
    if (progress.at === undefined) return showCopying({ events: progress.events });
    if (!showPlaying) note(`The fleet ${target.into} is live.`, ...describePlan(plan, speed));
    (showPlaying ??= progressLine('Replaying'))(progress);
  });
  warn(...report.warnings.filter((warning) => !plan.warnings.includes(warning)));
  context.answer(report, describeReplay);
  if (report.outcome !== 'complete')
    context.exitCode = context.signal.aborted ? Exit.interrupted : Exit.failure;
}

export function describeReplay({
  fleet,
  source,
  outcome,
  events,
  earlierEvents,
  reached,
}: ReplayReport): string[] {
  const base = earlierEvents > 0 ? `, on top of ${counted(earlierEvents, 'earlier event')}` : '';
  return [
    `Played ${counted(events, 'event')} of ${source} into ${fleet}${reached ? ` up to ${reached}` : ''}${base}.`,
    ...(outcome === 'complete' ? [] : ['The replay was stopped. The fleet keeps what it has.']),
  ];
}
