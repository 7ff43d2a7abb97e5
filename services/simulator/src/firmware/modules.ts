import { InputError, within } from '@fleet-twin/events';
import * as api from '@fleet-twin/firmware';
import { asFirmware, type LoadedFirmware, Random } from '@fleet-twin/simulation';
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { compileFunction } from 'node:vm';
import type { ModuleRoot } from '../protocol';
import { API_MODULE, compile, type Compiled } from './compile';
import { findModule } from './find-module';
import type { Pulse } from './pulse';
import { virtualGlobals } from './virtual-globals';

/** The user's firmware modules of one run. They are code, and run with all the rights of this process. */
export class Modules {
  /** The run's clock, once there is a run. */
  nowUs = () => 0;
  private stream: api.RandomStream = new Random(0, 'modules');
  private readonly loaded = new Map<string, LoadedFirmware>();

  constructor(
    private readonly root: ModuleRoot | undefined,
    private readonly pulse: Pulse,
  ) {}

  load(name: string): LoadedFirmware | undefined {
    const entry = findModule(name, this.root);
    if (entry === undefined) return undefined;
    if (!this.loaded.has(name))
      this.loaded.set(name, this.firmwareIn(name, compile(entry, this.root!.directory)));
    return this.loaded.get(name);
  }

  /** For a name that reaches a live run over the network, which must not choose among all of a user's files. */
  loadLater(name: string): LoadedFirmware | undefined {
    if (!this.root || this.root.confined || this.loaded.has(name)) return this.load(name);
    throw new InputError(
      'a running fleet can be given only built-in firmware, or a module that its scenario names.',
    );
  }

  /** For what was thrown outside any step of a firmware. */
  describeStray(thrown: unknown): string {
    const where = [...this.loaded.values()].map(({ locate }) => locate?.(thrown)).find(Boolean);
    return (
      `The firmware ${where ? `at ${where}` : [...this.loaded.keys()].join(' or ')} was stopped: a promise or a ` +
      'callback failed. Firmware cannot be async. Write function* and yield* in the place of async and await.'
    );
  }

  private firmwareIn(name: string, compiled: Compiled): LoadedFirmware {
    const guarded = <T>(code: () => T): T => {
      try {
        return this.pulse.inside(name, code);
      } catch (error) {
        throw new InputError(`${compiled.locate(error) ?? name}: ${String(error)}`);
      }
    };
    const exported = guarded(() => this.evaluate(compiled));
    const firmware = within(name, () => asFirmware(exported));
    return {
      name: firmware.name,
      options: firmware.options,
      eventsPerSecond: (options) => guarded(() => Number(firmware.eventsPerSecond?.(options)) || 0),
      run: (device, options) => this.watched(name, device, () => firmware.run(device, options)),
      locate: compiled.locate,
    };
  }

  /** Returns the module's default export. Its API is this program's own, wherever the module lies. */
  private evaluate({ code, filename, home }: Compiled): unknown {
    const module: { exports: { default?: unknown } | undefined } = { exports: {} };
    const requireHere = createRequire(home);
    const scope = {
      ...virtualGlobals({ random: () => this.stream.fraction(), nowUs: () => this.nowUs() }),
      module,
      exports: module.exports,
      require: (id: string): unknown => (id === API_MODULE ? api : requireHere(id)),
      __filename: home,
      __dirname: dirname(home),
    };
    const script = compileFunction(code, Object.keys(scope), { filename }) as (...values: unknown[]) => void;
    script(...Object.values(scope));
    return module.exports?.default ?? module.exports;
  }

  /** The firmware's task, with each of its steps under the pulse and on its device's stream of chance. */
  private watched(name: string, device: api.Device, start: () => api.Task<unknown>): api.Task<unknown> {
    const onDevice = <T>(code: () => T): T => {
      this.stream = device.random;
      return this.pulse.inside(name, code);
    };
    const task = onDevice(start);
    const next = (task as Partial<typeof task> | undefined)?.next?.bind(task);
    if (next) task.next = (notification) => onDevice(() => next(notification));
    return task;
  }
}
