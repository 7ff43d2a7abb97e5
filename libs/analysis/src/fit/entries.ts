import { formatDuration, formatTime, MILLISECOND_US, SECOND_US } from '@fleet-twin/events';
import { NO_CAUSE } from '../traces/link-watch';
import { labelsInWords, whole } from '../wording';
import { CRASHES_MAX } from './candidates';
import { type Entry, type Origin, quoted } from './commented-yaml';
import type { Evidence } from './evidence';
import { type Delay, type Explanation, hasCommonEnd, isInStep, type Knob, timesOut } from './explanation';
import { HEADROOM, type Layout } from './layout';
import { rounded, significant } from './rounding';

/** A scenario that is being written. */
export interface Draft {
  readonly evidence: Evidence;
  readonly explanation: Explanation;
  readonly layout: Layout;
}

export const GROUP = 'hit';

type Line = [key: string, value: string | number, origin?: Origin, why?: string];

function under(path: Entry['path'], lines: readonly (Line | false | undefined)[]): Entry[] {
  return lines.flatMap((line) => {
    if (!line) return [];
    const [key, value, origin, why] = line;
    return { path: [...path, key], value: String(value), ...(origin && { origin }), ...(why && { why }) };
  });
}

function delayText(delay: Delay): string {
  if ('fixed' in delay) return formatDuration(delay.fixed);
  if ('uniform' in delay) return `{ uniform: [${delay.uniform.map(formatDuration).join(', ')}] }`;
  const parts = Object.entries<number>(delay).map(([name, us]) => `${name}: ${formatDuration(us)}`);
  return `{ ${parts.join(', ')} }`;
}

/** Where the retry policy is, below the group, and the server, below `cloud`. */
export function placesOf({ spellKind }: Evidence): { client: string; server: string } {
  return spellKind === 'link'
    ? { client: 'reconnect', server: 'gateway' }
    : { client: 'with', server: spellKind };
}

function startUsOf({ evidence, layout }: Draft): number {
  return Math.max(0, evidence.zeroUs - layout.atUs);
}

/** Every line of the scenario, each with where its value is from. */
export function entriesOf(draft: Draft): Entry[] {
  const { usage } = draft.evidence;
  const { rampUpUs, durationUs } = draft.layout;
  const room = `the devices boot over this time. That is enough for ${HEADROOM} times the fleet, or a gateway that much slower`;
  return [
    ...under(
      [],
      [
        ['start', formatTime(startUsOf(draft)), 'log', "so that the fault falls at the incident's own time"],
        ['duration', formatDuration(durationUs), 'assumed', 'with room for a slower recovery'],
        ['rampUp', formatDuration(rampUpUs), 'assumed', usage ? 'the devices boot over this time' : room],
      ],
    ),
    ...hitGroup(draft),
    ...otherGroup(draft),
    ...server(draft),
    ...(draft.explanation.crashesUs ? crashes(draft) : faults(draft)),
  ];
}

/** A value that the search may have moved. */
function knob(
  { fitted }: Explanation,
  name: Knob | 'policy',
  key: string,
  value: string,
  what: string,
): Line {
  return fitted.includes(name)
    ? [key, value, 'fitted', what]
    : [key, value, 'assumed', `${what}. This is the usual value, and no other fitted better`];
}

function hitGroup(draft: Draft): Entry[] {
  const { evidence, explanation, layout } = draft;
  const { incident, usage, hit } = evidence;
  const { policy, baseUs, capUs, timeoutUs } = explanation;
  const at = ['groups', 0];
  const client = [...at, placesOf(evidence).client];
  const labels = labelsInWords(incident);
  const lost =
    hit < incident.devices
      ? `, without the ${whole(incident.devices - hit)} that came back never or far later`
      : '';
  const size: Line =
    layout.exposed > hit
      ? [
          'devices',
          layout.exposed,
          'fitted',
          `so many that about ${whole(hit)} have a request fail, as in the log`,
        ]
      : ['devices', layout.exposed, 'log', `the number hit${labels && `, most with ${labels}`}${lost}`];
  return [
    ...under(at, [['name', GROUP], size]),
    ...under([...at, 'labels'], labelLines(evidence)),
    ...under(at, [firmware(draft)]),
    ...(usage
      ? under(at, [['network', 'lte-m', 'assumed', 'the log does not name the network']])
      : network(draft)),
    ...(usage
      ? under(client, [
          ['every', everyText(usage.everyUs), 'log', 'between two requests of a device'],
          ['arrivals', usage.isSteady ? 'fixed' : 'poisson', 'log', usage.isSteady ? 'steady' : 'at random'],
        ])
      : under(at, [layout.others > 0 && ['reconnect', '&reconnect']])),
    ...under(client, [
      knob(
        explanation,
        'timeoutUs',
        'timeout',
        formatDuration(timeoutUs),
        'how long a try waits for its answer',
      ),
    ]),
    ...under(
      [...client, 'retry'],
      [
        knob(explanation, 'policy', 'policy', policy, 'how the pauses between tries are chosen'),
        knob(explanation, 'baseUs', 'base', formatDuration(baseUs), 'the first pause'),
        knob(explanation, 'capUs', 'cap', formatDuration(capUs), 'the longest pause'),
      ],
    ),
  ];
}

function everyText(everyUs: number): string {
  return formatDuration(Math.max(MILLISECOND_US, rounded(everyUs)));
}

function labelLines({ incident: { labels, labelEvidence } }: Evidence): Line[] {
  return Object.entries(labels).flatMap(([key, joined]): Line[] => {
    const values = labelEvidence
      .filter((each) => each.key === key && each.value !== '' && `,${joined},`.includes(`,${each.value},`))
      .map(({ value }) => quoted(value));
    // The label `group` is always the group's name.
    if (key === 'group' || values.length === 0) return [];
    return [[quoted(key), values.length === 1 ? values[0]! : `[${values.join(', ')}]`, 'log']];
  });
}

function firmware({ evidence: { spellKind }, explanation }: Draft): Line {
  if (spellKind !== 'link') {
    const name = spellKind === 'config' ? 'config-poller' : 'http-telemetry';
    return ['firmware', name, 'assumed', 'the built-in firmware that makes such requests'];
  }
  return explanation.fault === 'application-crash'
    ? ['firmware', 'config-poller', 'assumed', 'any application will do to be crashed']
    : [
        'firmware',
        'none',
        'assumed',
        'only the connection is modelled, and not what the devices send over it',
      ];
}

function network({ evidence: { tryUs }, explanation: { fault, forUs, ...rest } }: Draft): Entry[] {
  // A crash has no length, so the time until the first try stands in for it.
  const delay = rest.delay ?? (fault === 'kernel-crash' ? { fixed: forUs } : undefined);
  return under(
    ['groups', 0, 'network'],
    [
      delay && [
        fault === 'network-outage' ? 'rescan' : 'attach',
        delayText(delay),
        'fitted',
        "each device's own time until it tries, whatever the crowd",
      ],
      ['handshake', delayText({ uniform: [tryUs / 2, 1.5 * tryUs] }), 'assumed', 'what one try takes'],
    ],
  );
}

function otherGroup(draft: Draft): Entry[] {
  const { others, othersLoad } = draft.layout;
  if (others === 0) return [];
  const at = ['groups', 1];
  const everyUs = (others * SECOND_US) / othersLoad;
  const sends = everyUs < 100 * draft.layout.durationUs;
  return [
    ...under(at, [
      ['name', 'others'],
      ['devices', others, 'log', 'the rest of the fleet'],
      sends ? firmware(draft) : ['firmware', 'none', 'assumed'],
      !draft.evidence.usage && ['reconnect', '*reconnect', 'assumed', 'as above'],
    ]),
    ...under([...at, 'with'], [sends && ['every', everyText(everyUs), 'log', 'to make up the usual load']]),
  ];
}

function server({ evidence, explanation, layout: { rate } }: Draft): Entry[] {
  const what = `the ${evidence.usage ? 'requests' : 'connections'} that it takes in a second`;
  const at = ['cloud', placesOf(evidence).server];
  const service: Line = ['service', '0s', 'assumed', 'so that the rate alone is its capacity'];
  const shed: Line = [
    'shed',
    'true',
    'assumed',
    'under overload it spends nothing on devices that have given up',
  ];
  if (explanation.rate === Infinity) {
    const seen = significant(evidence.seenRate, 2);
    const bound = seen > 0 ? `shows only that it can take ${seen}/s or more` : 'does not show it';
    return under(at, [
      ['rate', `${rate}/s`, 'assumed', `${what}. The log ${bound}. Put in the real figure`],
      service,
      shed,
    ]);
  }
  const queue = String(Math.round((rate * explanation.queueUs) / SECOND_US));
  return under(at, [
    ['rate', `${rate}/s`, 'fitted', what],
    service,
    explanation.queueUs === Infinity
      ? ['shed', 'false', 'fitted', 'its queue has no bound, and it serves devices that have given up']
      : knob(explanation, 'queueUs', 'queue', queue, 'so many may wait, and the rest are refused'),
    // Nobody gives up in this queue. At a lower rate they would, and the log shows no such collapse.
    explanation.queueUs < explanation.timeoutUs && shed,
  ]);
}

function kindLine({ evidence, explanation: { fault } }: Draft): Line {
  const cause = evidence.incident.causes[0]?.name ?? '';
  if (fault === 'flapping') return ['kind', fault, 'log', 'they dropped again and again'];
  const origin = fault === evidence.fault || evidence.usage ? 'log' : 'assumed';
  if (cause === NO_CAUSE)
    return ['kind', fault, origin, 'the devices lost their link, with no other cause given'];
  return [
    'kind',
    fault,
    origin,
    `${origin === 'log' ? 'its leading cause is' : 'the log says only'} ${quoted(cause)}`,
  ];
}

function lengthLine({ evidence, explanation }: Draft): Line {
  const { mechanism, forUs } = explanation;
  const text = formatDuration(forUs);
  if (mechanism === 'unknown')
    return ['for', text, 'assumed', 'it had not ended with the log, so this is the least'];
  if (mechanism === 'flapping' || mechanism === 'errors')
    return ['for', text, 'log', evidence.incident.ongoing ? 'at least' : 'for so long trouble kept coming'];
  const doubt = isInStep(explanation) ? '. It may be off by half a pause, as nobody tried in between' : '';
  return ['for', text, 'fitted', `from when the first devices were back${doubt}`];
}

function faults(draft: Draft): Entry[] {
  const { evidence, explanation, layout } = draft;
  const { usage, overUs, spellKind } = evidence;
  const { fault, flaps, mechanism } = explanation;
  const isTwo = hasCommonEnd(evidence, explanation);
  const group: Line = ['group', GROUP];
  const began = formatTime(startUsOf(draft) + layout.atUs);
  const first = under(
    ['faults', 0],
    [
      kindLine(draft),
      group,
      usage && ['service', spellKind, 'log'],
      ['at', `${isTwo ? '&began ' : ''}${formatDuration(layout.atUs)}`, 'log', `which is ${began}`],
      overUs > 0 && ['over', formatDuration(overUs), 'log', 'the devices were hit over this time'],
      isTwo
        ? ['for', '1ms', 'assumed', 'this fault only drops them, and the next keeps them out']
        : fault !== 'kernel-crash' && lengthLine(draft),
      fault === 'cloud-outage' &&
        timesOut(evidence) && ['answer', 'silence', 'log', 'the devices gave up waiting'],
      mechanism === 'errors' && [
        'errors',
        `${significant(100 * usage!.failingShare, 2)}%`,
        'log',
        'of requests',
      ],
      mechanism === 'errors' && ['slowdown', 1, 'assumed', 'the rest are as quick as ever'],
      flaps && ['down', delayText(flaps.down), 'fitted', 'how long a drop lasts'],
      flaps && ['up', delayText(flaps.up), 'fitted', 'how long until the next'],
    ],
  );
  if (!isTwo) return first;
  const second: Line[] = [
    ['kind', fault, 'log', 'they came back closer together than they dropped'],
    group,
    ['service', 'gateway'],
    ['at', '*began'],
    lengthLine(draft),
  ];
  return [...first, ...under(['faults', 1], second)];
}

function crashes({ evidence: { overUs }, explanation: { fault, crashesUs = [] }, layout }: Draft): Entry[] {
  const over = overUs > 0 ? `, over: ${formatDuration(overUs)}` : '';
  const limit = crashesUs.length === CRASHES_MAX ? `, up to the limit of ${CRASHES_MAX} faults` : '';
  return crashesUs.map((afterUs, index) => ({
    path: ['faults', index],
    value: `{ kind: ${fault}, group: ${GROUP}, at: ${formatDuration(layout.atUs + afterUs)}${over} }`,
    origin: 'log',
    ...(index === 0 && { why: `each crash of a typical device${limit}` }),
  }));
}
