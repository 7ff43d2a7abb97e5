import type { Distribution } from '../distributions';
import { type Intake, intakeOf } from './intake';
import type { Capacity } from './service-model';

export interface GatewayModel extends Capacity {
  /** How long a device that finds the queue full is told to stay away. Without it, it is only refused. */
  readonly calm?: Distribution | undefined;
}

/** How a try to connect ended. */
export type Ending = 'succeeded' | 'failed' | 'abandoned';

/** The service that every new connection has to get through. */
export class Gateway {
  readonly intake: Intake;
  /** A connection leaves no event of its failed tries, so whoever measures them listens here. */
  onEnded: ((atUs: number, ending: Ending, tookUs: number) => void) | undefined;

  constructor(readonly model: GatewayModel) {
    this.intake = intakeOf(model);
  }
}
