/** The last event's place among those of its tick. */
export interface Turn {
  readonly tickUs: number;
  readonly place: number;
}

/**
 * Orders the events of one tick as the log does. Each kind has a place of its own in a round, in the order in
 * which they usually come, and a new round begins only when a kind comes out of turn. So an event mostly has
 * the same place in an overlapping file, even if that starts within the tick.
 */
export function nextTurn(last: Turn | undefined, tickUs: number, kind: number, kinds: number): Turn {
  if (last?.tickUs !== tickUs) return { tickUs, place: kind };
  const lastKind = last.place % kinds;
  return { tickUs, place: last.place - lastKind + (kind > lastKind ? 0 : kinds) + kind };
}
