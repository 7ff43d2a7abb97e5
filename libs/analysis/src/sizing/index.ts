export { deriveSizing, type Target } from './derive';
export { logCosts } from './kafka-bytes';
export { packed, type Sample, sendingsOf, withStandIns } from './live-feed';
export { sizingPage } from './page';
export type { TwinLengths } from './redis-memory';
export { Sizing } from './sizing';
export { type Period, phasesOf, type Traffic } from './traffic';
export { figureInWords, sizingSections, sizingSummary } from './wording';
