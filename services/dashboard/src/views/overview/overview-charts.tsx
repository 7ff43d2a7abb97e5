import { sum } from '@fleet-twin/analysis';
import { parseDuration, parseTime, SECOND_US } from '@fleet-twin/events';
import type { Overview } from '@fleet-twin/gateway-service';
import { bucketsAxis } from '../../charts/axis';
import { Chart } from '../../charts/chart';
import { STATUS_LOOKS } from '../../charts/looks';
import type { Gestures } from '../../charts/plot';
import type { Series } from '../../charts/series';
import { go, timeParam } from '../../place/place';
import { milliseconds, percent } from '../../text/numbers';

type Bucket = Overview['activity']['buckets'][number];

const NO_FETCHES = 'No config fetch ended in this range. Logs of connections alone have none.';

export function OverviewCharts({ overview, ...gestures }: { overview: Overview } & Omit<Gestures, 'onPick'>) {
  const { status, activity, to } = overview;
  const { every, buckets } = activity;
  const axis = bucketsAxis(every, buckets, to === null ? undefined : parseTime(to));
  const shares = status.buckets.map(({ values }) => {
    const devices = sum(Object.values(values));
    return devices > 0 ? values.CONNECTED! / devices : null;
  });
  // The rate of a sliver at the end says only that the range ends with an event.
  const everyUs = parseDuration(every);
  const perSecond = (count: (bucket: Bucket) => number) =>
    buckets.map((bucket, step) => {
      const widthUs = buckets.length === 1 ? everyUs : axis.edgesUs[step + 1]! - axis.edgesUs[step]!;
      return widthUs < everyUs / 2 ? null : (count(bucket) * SECOND_US) / widthUs;
    });
  const held = (...series: Series[]) => series.filter(({ values }) => values.some(Boolean));
  const latencies = held(
    { name: 'p50', colour: 'indigo', values: buckets.map((bucket) => bucket.fetchP50Ms) },
    { name: 'p90', colour: 'teal', values: buckets.map((bucket) => bucket.fetchP90Ms) },
    { name: 'p99', colour: 'rose', values: buckets.map((bucket) => bucket.fetchP99Ms) },
  );
  const fetches = held(
    {
      name: 'Succeeded',
      colour: 'blue',
      values: perSecond((bucket) => bucket.fetches - bucket.failedFetches),
    },
    { name: 'Failed', colour: 'red', values: perSecond((bucket) => bucket.failedFetches) },
  );
  const shared = { axis, ...gestures };
  return (
    <>
      <Chart
        {...shared}
        title="Connected share"
        note="Of the devices seen so far. Drag to zoom, or click to replay that moment."
        series={[{ name: 'CONNECTED', ...STATUS_LOOKS.CONNECTED, isFilled: true, values: shares }]}
        format={percent}
        top={1}
        height={230}
        onPick={({ x }) => go({ view: 'replay', at: timeParam(Math.floor(x / SECOND_US) * SECOND_US) })}
      />
      <Chart
        {...shared}
        title="Events and notifications"
        note={`Per second, in steps of ${every}`}
        series={held(
          { name: 'Events', colour: 'indigo', values: perSecond((bucket) => bucket.events) },
          { name: 'Notifications', colour: 'teal', values: perSecond((bucket) => bucket.notifications) },
        )}
      />
      <div className="columns">
        <Chart
          {...shared}
          title="Fetch latency"
          note="From a config request to its reply"
          series={latencies}
          format={milliseconds}
          empty={NO_FETCHES}
        />
        {fetches.length > 0 && (
          <Chart {...shared} title="Fetches" note="Per second" shape="stack" series={fetches} />
        )}
      </div>
    </>
  );
}
