import { parseTime } from '@fleet-twin/events';
import { Random } from '@fleet-twin/simulation';
import { findingsIn, incidentsIn } from '../incidents/in-memory';

export const [MINUTE, HOUR, DAY] = [60, 3600, 86_400];
const START_US = parseTime('2031-03-04T00:00:00Z');

export const usOf = (seconds) => START_US + Math.round(seconds * 1e6);
export const secondsAt = (time) => (parseTime(time) - START_US) / 1e6;

/** A log that is written device by device, with times in seconds from its start. */
export class Log {
  written = [];
  devices = [];

  constructor(seconds, seed = 1) {
    this.seconds = seconds;
    this.random = new Random(seed, 'log');
    // Says when the log ends, however quiet the others are.
    this.status('clock', seconds, 'CONNECTED');
  }

  write(device, at, fact, labels = undefined) {
    if (at >= 0 && at <= this.seconds) this.written.push({ device, boot: 0, atUs: usOf(at), fact, labels });
  }

  status(device, at, status, more = {}, labels = undefined) {
    this.write(device, at, { type: 'network.status-changed', status, reasons: 0, ...more }, labels);
  }

  /** Devices that are connected from the start. */
  add(count, labelsOf = () => undefined) {
    const added = Array.from({ length: count }, (_, index) => `d${this.devices.length + index}`);
    added.forEach((device, index) => this.status(device, 0, 'CONNECTED', {}, labelsOf(index)));
    this.devices.push(...added);
    return added;
  }

  drop(device, at, length, cause = undefined) {
    this.status(device, at, 'CONNECTING', cause && { cause });
    this.status(device, at + length, 'CONNECTED');
  }

  /** Drops them evenly over `over`, each for `length`. */
  outage(devices, at, length, over = 0) {
    devices.forEach((device, index) => this.drop(device, at + (over * index) / devices.length, length));
  }

  /** Independent brief drops, `perHour(time)` for each device and never more than `most`. None in `spared`. */
  churn(devices, perHour, most, spared = [0, 0]) {
    const { random } = this;
    for (const device of devices) {
      for (let at = 0; (at += random.exponential(HOUR / most)) < this.seconds;) {
        const length = random.between(2, 40);
        if (random.fraction() * most > perHour(at) || (at + length > spared[0] && at < spared[1])) continue;
        this.drop(device, at, length);
        at += length;
      }
    }
  }

  /** Calls `act` for each device at each multiple of `period` after its own offset. */
  each(devices, period, act, offsetOf = () => this.random.between(0, period)) {
    for (const device of devices) for (let at = offsetOf(); at <= this.seconds; at += period) act(device, at);
  }

  get events() {
    return this.written.toSorted((a, b) => a.atUs - b.atUs).map((event, seq) => ({ ...event, seq }));
  }

  findings() {
    return findingsIn(this.events);
  }

  /** With their times in seconds. */
  incidents(filter = undefined) {
    return incidentsIn(this.events, filter).map((incident) => ({
      ...incident,
      start: secondsAt(incident.start),
      peak: secondsAt(incident.peak),
      end: incident.end && secondsAt(incident.end),
    }));
  }
}
