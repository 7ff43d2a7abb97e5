/**
 * The fleets that a service has been told to drop. Its consumer passes over their batches, so a fleet that
 * has filled the disk can be deleted while some of it is still in the log. Ids are never used again.
 */
export class DroppedFleets extends Set<number> {}
