export { EventReader, Rejection, REJECTIONS_KEPT_MAX } from './event-reader';
export { codePageWarning, TextReader } from './text';
