import { randomUUID } from 'node:crypto';

/** Tells this process from any other that has held its port. */
export const INSTANCE = randomUUID();

/** A job's id starts like that of its process, so that any gateway can tell whose it is. */
const OWNER_LENGTH = 8;

export function newJobId(): string {
  return INSTANCE.slice(0, OWNER_LENGTH) + randomUUID().slice(OWNER_LENGTH);
}

export interface OtherGateway {
  readonly instance: string;
  readonly url: string;
  readonly lost: AbortSignal;
}

/** Thrown for a request that another gateway has to answer. It is then passed on. */
export class Elsewhere extends Error {
  constructor(readonly gateway: OtherGateway) {
    super('Another gateway has the job.');
  }
}

/** The copies of the gateway. */
export class Gateways {
  constructor(private readonly all: () => readonly OtherGateway[] = () => []) {}

  /** Throws an Elsewhere if the job is another's. */
  checkOwner(job: string): void {
    const owns = (instance: string) => job.startsWith(instance.slice(0, OWNER_LENGTH));
    const owner = owns(INSTANCE) ? undefined : this.all().find(({ instance }) => owns(instance));
    if (owner) throw new Elsewhere(owner);
  }
}
