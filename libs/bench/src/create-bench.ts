import {
  ByteWriter,
  eventToJson,
  InputError,
  parseTime,
  quote,
  readChoice,
  SYSTEM_CALLS,
  TIME_MAX_US,
  within,
} from '@fleet-twin/events';
import { ApplicationCrash, PagePool } from '@fleet-twin/microvisor';
import {
  asFirmware,
  CLEAR,
  Findings,
  programWith,
  readFault,
  ScheduledFault,
  Scheduler,
  type World,
} from '@fleet-twin/simulation';
import type { Bench, BenchEvent, BenchOptions, MicrovisorCalls } from './bench';
import { BenchActor } from './bench-actor';
import { configService, httpEndpoint, readConfigs, refuseOthers } from './bench-cloud';

const START_US = parseTime('2031-03-04T00:00:00Z');
const NO_COVERAGE = { ...CLEAR, noCoverage: true };
const KILLS = [
  'CHANNELCLOSEDBYSERVER',
  'CHANNELRESETBYSERVER',
  'CONNECTIONTERMINATED',
  'UNEXPECTEDLYTERMINATED',
] as const;

/** One freshly booted device on a virtual clock. It is not connected yet, and its wall clock is not set. */
export function createBench({ configs = [], http, seed = 1, ...others }: BenchOptions = {}): Bench {
  refuseOthers('createBench', others, ['configs', 'http', 'seed']);
  readConfigs(configs);
  const events: BenchEvent[] = [];
  const logs: string[] = [];
  const crashes: unknown[] = [];
  const streams = new Map<number, ByteWriter>();
  const scheduler = new Scheduler(START_US, TIME_MAX_US);
  const world: World = {
    seed,
    scheduler,
    pages: new PagePool(),
    config: configService(() => bench.configs),
    http: httpEndpoint(http),
    findings: new Findings([]),
    outbox: { add: (event) => events.push(eventToJson(event)) },
    witness: {
      logged: (message) => logs.push(new TextDecoder().decode(message)),
      threw: (thrown) => crashes.push(thrown),
      streamed(channel, bytes) {
        if (!streams.has(channel)) streams.set(channel, new ByteWriter());
        streams.get(channel)!.raw(bytes);
      },
    },
  };
  const actor = new BenchActor(world);
  const { kernel } = actor;
  let faults = 0;

  /** Application code that touches memory or the kernel. */
  function asApplication<T>(code: () => T): T {
    if (actor.conditions.noPower) throw new Error('The device has no power, so its application cannot run.');
    try {
      return code();
    } catch (error) {
      if (error instanceof ApplicationCrash) actor.applicationThrew(error);
      throw error;
    }
  }

  const calls = {} as MicrovisorCalls;
  for (const name of SYSTEM_CALLS) {
    const call: (...args: number[]) => number = kernel[name].bind(kernel);
    calls[name] = (...args: number[]) => asApplication(() => call(...args));
  }

  const bench: Bench = {
    ...calls,
    memory: {
      read: (address, length) => asApplication(() => kernel.read(address >>> 0, length >>> 0)),
      write: (address, bytes) => asApplication(() => kernel.write(address >>> 0, asBytes(bytes))),
    },
    configs: [...configs],
    advance: (microseconds) => scheduler.advance(durationOf(microseconds, scheduler)),
    run(firmware, options = {}) {
      const program = programWith(
        within('run', () => asFirmware(firmware)),
        options,
      );
      asApplication(() => actor.run(program));
    },
    get pendingIrqs() {
      return [...kernel.pendingIrqs];
    },
    clearPendingIrq: (irq) => void kernel.takeInterrupt(irq),
    onInterrupt: (irq, handler) => actor.setHandler(irq, handler),
    dropNetwork: () => actor.impose(NO_COVERAGE),
    restoreNetwork: () => actor.lift(NO_COVERAGE),
    killChannel: (handle, reason = 'CHANNELRESETBYSERVER') =>
      kernel.disconnectChannels(readChoice(reason, KILLS), handle >>> 0),
    inject(given) {
      new ScheduledFault(faultFrom(given), `fault ${faults++}`, [actor], world);
      scheduler.advance(0);
    },
    events,
    logs,
    crashes,
    sentBytes: (channel) => Uint8Array.from(streams.get(channel >>> 0)?.view() ?? []),
    findings: () => world.findings.list(actor.audit.standing(scheduler.nowUs)),
  };
  actor.boot('power-on');
  return bench;
}

/** An update's firmware is given as itself, where a scenario would name a module. */
function faultFrom({ firmware, ...fault }: Parameters<Bench['inject']>[0]) {
  const isNamed = firmware === undefined || typeof firmware === 'string';
  const named = firmware === undefined ? {} : { firmware: isNamed ? firmware : 'the update' };
  return readFault({ at: 0, ...fault, ...named }, (name) => {
    if (!isNamed) return asFirmware(firmware);
    throw new InputError(
      `${quote(name)} is not built in. Import your own firmware, and give it in the place of the name.`,
    );
  });
}

function asBytes(bytes: ArrayLike<number>): ArrayLike<number> {
  if (ArrayBuffer.isView(bytes)) return new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  if (Array.isArray(bytes)) return bytes as number[];
  throw new TypeError(
    'memory.write takes a Uint8Array or an array of bytes. For text, use new TextEncoder().encode().',
  );
}

function durationOf(given: number | bigint, { nowUs, endUs }: Scheduler): number {
  const durationUs = Math.round(typeof given === 'bigint' ? Number(given) : given);
  if (durationUs >= 0 && nowUs + durationUs < endUs) return durationUs;
  throw new InputError(
    `advance: ${quote(typeof given === 'bigint' ? durationUs : given)} is not a number of microseconds from 0 up that ends before the year 2200.`,
  );
}
