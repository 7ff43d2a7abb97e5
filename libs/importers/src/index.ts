export { EventReader, Rejection, REJECTIONS_KEPT_MAX } from './event-reader';
export { guardFormula, unguardFormula } from './formula-guard';
export { readTextFile, refuseCompressed } from './text';
