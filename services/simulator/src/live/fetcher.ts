import {
  FETCH_CONFIGS,
  type FetchReply,
  type FetchRequest,
  occasionalLog,
  REQUESTS,
} from '@fleet-twin/service-kit';
import { Inject, Injectable } from '@nestjs/common';
import type { ClientProxy } from '@nestjs/microservices';
import { firstValueFrom, timeout } from 'rxjs';

/** How long Microvisor's cloud waits for the config service. */
const TIMEOUT_MS = 60_000;

/** Carries the fetches of live devices to the config service. */
@Injectable()
export class Fetcher {
  private readonly log = occasionalLog('Simulator');

  constructor(@Inject(REQUESTS) private readonly client: ClientProxy) {}

  /** Undefined if the service is down, fails or is too slow. The devices then hear nothing. */
  fetch(request: FetchRequest): Promise<FetchReply | undefined> {
    const reply = this.client.send<FetchReply>(FETCH_CONFIGS, request).pipe(timeout(TIMEOUT_MS));
    return firstValueFrom(reply).catch((error: Error) => void this.complain(error));
  }

  /** Tells the operator why fetches fail, which the devices' events cannot. */
  readonly complain = ({ message }: Pick<Error, 'message'>): void =>
    this.log(`Live devices cannot fetch their configs: ${message}`);
}
