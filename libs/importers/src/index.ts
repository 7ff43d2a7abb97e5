export { EventReader, Rejection, REJECTIONS_KEPT_MAX } from './event-reader';
export { readTextFile, refuseCompressed } from './text';
