export { evolve } from './evolve';
export { decodeTwin, encodeTwin, UnreadableTwin } from './stored-form';
export { emptyTwin, type Twin } from './twin';
export { STATUS_UNKNOWN, TwinView, viewOf } from './view';
