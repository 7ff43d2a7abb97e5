import { quote } from '@fleet-twin/events';
import { ServiceError } from '@fleet-twin/service-kit';
import { Injectable } from '@nestjs/common';

/** Lets one piece of work at a time change a fleet, or rely on it not changing. Queries need no turn. */
@Injectable()
export class Turns {
  private readonly last = new Map<string, Promise<unknown>>();
  /** The job of each fleet that is being simulated. */
  private readonly simulating = new Map<string, string>();

  /** Runs `work` after all earlier turns on the fleet. A simulation may last hours, so no one waits for one. */
  async take<T>(fleet: string, work: () => Promise<T>): Promise<T> {
    const job = this.simulating.get(fleet);
    if (job) {
      throw new ServiceError(
        'conflict',
        `A simulation is writing to the fleet ${quote(fleet)}. Wait for it, or stop it: a live one with fleet-twin live stop, and any with DELETE /api/jobs/${job}.`,
      );
    }
    const result = (this.last.get(fleet) ?? Promise.resolve()).then(work);
    const ended = result.catch(() => undefined);
    this.last.set(fleet, ended);
    try {
      return await result;
    } finally {
      if (this.last.get(fleet) === ended) this.last.delete(fleet);
    }
  }

  /** The id of its job, if one is writing to the fleet. */
  simulationOf(fleet: string): string | undefined {
    return this.simulating.get(fleet);
  }

  takeForSimulation<T>(fleet: string, job: string, work: () => Promise<T>): Promise<T> {
    return this.take(fleet, () => {
      this.simulating.set(fleet, job);
      return work().finally(() => this.simulating.delete(fleet));
    });
  }
}
