/**
 * An hour of a fleet whose every figure can be worked out by hand.
 *
 * Devices 0 to 39 boot at 00:00:00 and connect a second later. Device i fetches a config at second i + 2 of every
 * minute in which it is connected, which takes 10 × (i + 1) ms. Devices 0 to 15 have the carrier alpha. They drop at
 * 00:20:00, hold ENHANCECALM from 00:22 to 00:24, and come back at 00:30:00 plus 3 i seconds, to fetch from 00:31.
 */

export const MARKUP = '<img src=x onerror=alert(1)>';
export const FORMULA = '=1+2';
export const CAUSE = `keepalive ${MARKUP}`;

export const at = (seconds) =>
  new Date(Date.UTC(2031, 2, 4) + 1000 * seconds).toISOString().replace('.000', '');

/** The last two have ids that are hard on a page and on a URL. */
export const idOf = (index) => ({ 38: MARKUP, 39: '..' })[index] ?? `pump-${String(index).padStart(2, '0')}`;

function eventsOf(index) {
  const isAlpha = index < 16;
  const status = (seconds, name, more) => ({
    at: at(seconds),
    type: 'network.status-changed',
    status: name,
    reasons: ['USINGNETWORK'],
    ...more,
  });
  const events = [
    { at: at(0), type: 'device.booted', labels: { carrier: isAlpha ? 'alpha' : FORMULA } },
    status(1, 'CONNECTED'),
  ];
  for (let minute = 0; minute < 60; minute++) {
    if (isAlpha && minute === 20) {
      events.push(
        status(1200, 'CONNECTING', { cause: CAUSE }),
        { at: at(1320), type: 'network.reasons-changed', reasons: ['USINGNETWORK', 'ENHANCECALM'] },
        { at: at(1440), type: 'network.reasons-changed', reasons: ['USINGNETWORK'] },
        status(1800 + 3 * index, 'CONNECTED'),
      );
    }
    if (isAlpha && minute >= 20 && minute <= 30) continue;
    const [seconds, channel, latencyUs] = [60 * minute + index + 2, 100 + minute, 10_000 * (index + 1)];
    const end = at(seconds + latencyUs / 1e6);
    events.push(
      { at: at(seconds), type: 'channel.opened', channel, channelType: 'CONFIGFETCH' },
      { at: end, type: 'config.fetch-ended', channel, outcome: 'OK', latencyUs },
      { at: end, type: 'notification.posted', notification: 'CHANNELDATAREADABLE', tag: 1 },
      { at: end, type: 'channel.closed', channel, reason: 'CLOSEDBYAPPLICATION' },
    );
  }
  return events.map((event, seq) => ({ device: idOf(index), boot: 1, seq, ...event }));
}

export const SITE_EVENTS = Array.from({ length: 40 }, (_, index) => eventsOf(index)).flat();

/** 40 devices by 60 minutes, less 16 by 11. */
export const FETCHES = 2224;
