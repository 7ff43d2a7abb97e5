import { CALL_STATUSES, checkEvent, SYSTEM_CALLS } from '@fleet-twin/events';
import { ApplicationCrash } from '@fleet-twin/microvisor';
import { Random, readScenario, Simulation } from '@fleet-twin/simulation';
import { emptyTwin, evolve, viewOf } from '@fleet-twin/twin';
import fc from 'fast-check';
import { anyFault } from '../support/faults';
import { asKernelState, realState } from '../support/kernel-state';

const RAM = 0x20000000;
const RAM_END = RAM + 512 * 1024;
const [OUT, OUT2, STRUCT, LIST, TEXT, RINGS, BUFFERS] = [0, 16, 0x40, 0x100, 0x200, 0x400, 0x1000].map(
  (offset) => RAM + offset,
);
const WORDS = 'POSThttps://a.example/Name: valuesettingsecho';
const span = (word) => [TEXT + WORDS.indexOf(word), word.length];

/** Plays an application that mostly makes sense, so that it gets deep, with any word liable to be junk. */
class Fuzzer {
  handles = { center: [], network: [], channel: [] };

  constructor(kernel, random) {
    Object.assign(this, { kernel, random });
  }

  pick = (items) => items[Math.floor(this.random.fraction() * items.length)];
  below = (limit) => Math.floor(this.random.fraction() * limit);
  handle = (kind) => this.pick(this.handles[kind].slice(-3)) ?? 0;
  buffer = () => BUFFERS + 512 * this.below(24);

  junk() {
    const anyHandle = this.handle(this.pick(Object.keys(this.handles)));
    const edges = [0, 1, 17, 33, 512, 0xffff, 2 ** 31, 2 ** 32 - 1, RAM - 1, RAM_END - 3, RAM_END];
    return this.pick([
      this.pick(edges),
      this.random.uint32(),
      RAM + this.below(0x4000),
      this.buffer(),
      anyHandle,
    ]);
  }

  spoiled = (words) => words.map((word) => (this.random.chance(0.04) ? this.junk() : word));

  put(address, ...words) {
    this.kernel.write(address, new Uint8Array(Uint32Array.from(this.spoiled(words)).buffer));
    return address;
  }

  argumentsOf(call) {
    const { handle, buffer, below, pick } = this;
    const channel = handle('channel');
    const write = () => [channel, TEXT, pick([0, 9, 300, 513]), OUT];
    const readPart = () => [channel, pick([0, 1, 5, 99]), OUT2, below(40)];
    return {
      mvSetupNotifications: () => [
        this.put(STRUCT, 41 + below(4), RINGS + 64 * below(4), pick([32, 64])),
        OUT,
      ],
      mvCloseNotifications: () => [this.put(OUT, this.random.chance(0.2) ? handle('center') : 0)],
      mvRequestNetwork: () => [this.put(STRUCT, 1, handle('center'), below(3)), OUT],
      mvGetNetworkStatus: () => [handle('network'), OUT],
      mvReleaseNetwork: () => [this.put(OUT, this.random.chance(0.3) ? handle('network') : 0)],
      mvGetNetworkReasons: () => [OUT, OUT2],
      mvOpenChannel: () => {
        const [type, ...endpoint] = pick([
          [0, ...span('echo')],
          [0, 0, 0],
          [2, 0, 0],
          [3, 0, 0],
        ]);
        const source = [handle('center'), below(3), handle('network')];
        return [this.put(STRUCT, 1, ...source, buffer(), 512, buffer(), 512, type, ...endpoint), OUT];
      },
      mvReadChannel: () => [channel, OUT, OUT2],
      mvReadChannelComplete: () => [channel, below(400)],
      mvWriteChannel: write,
      mvWriteChannelStream: write,
      mvCloseChannel: () => [this.put(OUT, pick(this.handles.channel.slice(-6)) ?? 0)],
      mvGetChannelClosureReason: () => [channel, OUT],
      mvSendConfigFetchRequest: () => [
        channel,
        this.put(STRUCT, 1, this.put(LIST, 0, 1, ...span('settings'))),
      ],
      mvReadConfigFetchResponseData: () => [channel, OUT],
      mvReadConfigResponseItem: () => [channel, this.put(STRUCT, below(2), OUT, LIST, below(64), OUT2)],
      mvGetMicroseconds: () => [OUT],
      mvGetWallTime: () => [OUT],
      mvSendHttpRequest: () => {
        const headers = [1, this.put(LIST, ...span('Name: value').reverse())];
        return [
          channel,
          this.put(STRUCT, ...span('POST'), ...span('https://a.example/'), ...headers, TEXT, 4, 5000),
        ];
      },
      mvReadHttpResponseData: () => [channel, OUT],
      mvReadHttpResponseHeader: readPart,
      mvReadHttpResponseBody: readPart,
      mvServerLoggingInit: () => [buffer(), 512],
      mvServerLog: () => [TEXT, pick([0, 40, 400])],
      mvGetDeviceId: () => [OUT2, 34],
    }[call]();
  }

  /** Makes one call, and returns it with its status. */
  call() {
    const call = this.pick([...SYSTEM_CALLS, 'mvOpenChannel', 'mvOpenChannel']);
    this.kernel.write(TEXT, Buffer.from(WORDS));
    const status = this.kernel[call](...this.spoiled(this.argumentsOf(call)));
    const made = { mvSetupNotifications: 'center', mvRequestNetwork: 'network', mvOpenChannel: 'channel' }[
      call
    ];
    if (made && status === 0) this.handles[made].push(this.kernel.ram.readUint32(OUT));
    return [call, CALL_STATUSES[status]];
  }

  /** Zeroes a word, which may mark a record as handled, or crash the application. */
  scribble(actor) {
    try {
      this.kernel.write(this.random.chance(0.01) ? this.junk() : RINGS + 8 * this.below(32), [0, 0, 0, 0]);
    } catch (error) {
      if (!(error instanceof ApplicationCrash)) throw error;
      actor.applicationThrew(error);
    }
  }
}

it('answers any calls with a status, and keeps the twin equal to the kernel after each', () => {
  const reached = new Set();
  const property = fc.property(
    fc.nat(),
    fc.array(anyFault, { maxLength: 6, size: 'max' }),
    (seed, faults) => {
      const groups = [{ name: 'd', devices: 1, firmware: 'caller' }];
      const text = JSON.stringify({ seed, duration: '4m', groups, faults });
      const { scenario } = readScenario({ file: 'fuzz', text }, () => ({ run: () => [].values() }));
      const twin = emptyTwin();
      const simulation = new Simulation(scenario, (event) => {
        evolve(twin, checkEvent(event));
        reached.add(event.fact.type);
      });
      simulation.runUntil(scenario.start);
      const [actor] = simulation.actors;
      const fuzzer = new Fuzzer(actor.kernel, new Random(seed, 'fuzz'));

      for (let nowUs = scenario.start; nowUs < scenario.start + scenario.duration;) {
        if (!actor.conditions.noPower) {
          const [call, status] = fuzzer.call();
          if (status === undefined) throw new Error(`${call} returned no status.`);
          reached.add(status).add(`${call} ${status}`);
          fuzzer.scribble(actor);
        }
        simulation.runUntil((nowUs += fuzzer.pick([0, 0, 1000, 400_000])));
        const [fromEvents, real] = [asKernelState(viewOf(actor.id, twin)), realState(actor)];
        if (JSON.stringify(fromEvents) !== JSON.stringify(real)) expect(fromEvents).toEqual(real);
      }
      expect(viewOf(actor.id, twin).gaps).toEqual([]);
      simulation.report();
    },
  );
  fc.assert(property, { seed: 3, numRuns: Number(process.env.FUZZ_RUNS ?? 40), endOnFailure: true });

  const deep = [
    'LATEFAULT',
    'TOOMANYCHANNELS',
    'REQUESTALREADYSENT',
    'CHANNELCLOSED',
    'OFFSETINVALID',
    'INDEXINVALID',
  ];
  const rare = [
    'notification.overrun',
    'notification.handled',
    'notification.dropped',
    'application.crashed',
    'channel.read',
  ];
  const wanted = [...SYSTEM_CALLS.map((call) => `${call} OKAY`), ...deep, ...rare];
  expect(wanted.filter((name) => !reached.has(name))).toEqual([]);
});
