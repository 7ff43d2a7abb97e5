import { labelsText, type Labels, SECOND_US } from '@fleet-twin/events';
import { CLEAR, type Conditions, type Treatment, WELL } from '../device/conditions';
import type { DeviceActor } from '../device/device-actor';
import type { Update } from '../device/download';
import type { Service } from '../measure/metrics';
import { Random } from '../random';
import type { Fault } from '../scenario/faults';
import { NO_TICKET, type Receiver } from '../scheduler';
import type { World } from '../world';

/** What a fault does to one device, and how it lets go. */
export interface Strike {
  /** Once, before its first device. */
  begin?(world: World): void;
  start(actor: DeviceActor): void;
  end?(actor: DeviceActor): void;
}

type FaultOf<Kind> = Extract<Fault, { kind: Kind }>;

/** `name` gives the fault streams of chance of its own. */
export function strikeOf(fault: Fault, name: string): Strike {
  switch (fault.kind) {
    case 'network-outage':
      return effect({ noCoverage: true });
    case 'flapping':
      return flapping(fault, name);
    case 'slow-network':
      return effect({ slowdown: fault.slowdown, loss: fault.loss });
    case 'power-cut':
      return effect({ noPower: true });
    case 'cloud-outage':
      return effect(
        fault.service === 'all'
          ? { noServer: true, gateway: { ...WELL, down: fault.answer } }
          : treating(fault.service, { ...WELL, down: fault.answer }),
      );
    case 'cloud-brownout':
      return effect(
        treating(fault.service, { down: undefined, slowdown: fault.slowdown, errors: fault.errors }),
      );
    case 'server-reset':
      return effect({ killsChannels: 'CHANNELRESETBYSERVER' });
    case 'server-close':
      return effect({ killsChannels: 'CHANNELCLOSEDBYSERVER' });
    case 'enhance-calm':
      return effect({ calm: true });
    case 'debugger':
      return effect({ debugged: true });
    case 'logging-off':
      return effect({ loggingOff: true });
    case 'clock-step':
      return effect({ clockErrorUs: fault.by });
    case 'config-change':
      return configChange(fault);
    case 'update-rollout':
      return rollout(fault, name);
    case 'application-crash':
      return { start: (actor) => actor.crashApplication() };
    case 'kernel-crash':
      return { start: (actor) => actor.crashKernel() };
  }
}

function effect(changes: Partial<Conditions>): Required<Pick<Strike, 'start' | 'end'>> {
  const conditions = { ...CLEAR, ...changes };
  return { start: (actor) => actor.impose(conditions), end: (actor) => actor.lift(conditions) };
}

function treating(service: 'all' | Service, treatment: Treatment): Partial<Conditions> {
  return service === 'all'
    ? { gateway: treatment, config: treatment, http: treatment }
    : { [service]: treatment };
}

function configChange({ scope, store, key, value }: FaultOf<'config-change'>): Strike {
  let overlay: Strike | undefined;
  return {
    begin({ config, scheduler }) {
      const item = config.change({ scope, store, key }, value, scheduler.nowUs);
      overlay = item && effect({ configChanges: [{ scope, store, key, item }] });
    },
    start: (actor) => overlay?.start(actor),
    end: (actor) => overlay?.end?.(actor),
  };
}

function streamFor(actor: DeviceActor, name: string): Random {
  return new Random(actor.world.seed, `${name}/${actor.id}`);
}

function rollout(
  { of, firmware: program, version, download }: FaultOf<'update-rollout'>,
  name: string,
): Strike {
  // Devices with equal labels go on sharing one object.
  const relabelled = new Map<string, Labels>();
  const update: Update = {
    of,
    program,
    relabel(labels) {
      const text = labelsText(labels);
      if (!relabelled.has(text)) {
        const changes = {
          ...(program && { firmware: program.name }),
          ...(version !== undefined && { version }),
        };
        relabelled.set(text, Object.freeze({ ...labels, ...changes }));
      }
      return relabelled.get(text)!;
    },
  };
  return { start: (actor) => actor.offer(update, download(streamFor(actor, name))) };
}

/** A shorter spell is drawn out to this, which bounds the events of a run. */
const SPELL_US_MIN = SECOND_US / 10;

function flapping({ up, down }: FaultOf<'flapping'>, name: string): Strike {
  const outage = effect({ noCoverage: true });

  class Flapper implements Receiver {
    private readonly random: Random;
    private isDown = false;
    private ticket = NO_TICKET;

    constructor(private readonly actor: DeviceActor) {
      this.random = streamFor(actor, name);
    }

    receive(): void {
      const { actor } = this;
      this.isDown = !this.isDown;
      if (this.isDown) outage.start(actor);
      else outage.end(actor);
      const spellUs = Math.max(SPELL_US_MIN, (this.isDown ? down : up)(this.random));
      this.ticket = actor.world.scheduler.schedule(actor.nowUs + spellUs, this, 0);
    }

    stop(): void {
      this.actor.world.scheduler.cancel(this.ticket);
      if (this.isDown) outage.end(this.actor);
    }
  }

  const flappers = new Map<DeviceActor, Flapper>();
  return {
    start(actor) {
      flappers.set(actor, new Flapper(actor));
      flappers.get(actor)!.receive();
    },
    end(actor) {
      flappers.get(actor)!.stop();
      flappers.delete(actor);
    },
  };
}
