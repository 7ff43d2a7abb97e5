export { BrokenOff } from './bytes/gunzip';
export { readTextFile } from './bytes/text';
export { EventReader } from './event-reader';
export { guardFormula, unguardFormula } from './formula-guard';
export { inReadingOrder, LogImport, type LogSource, type SurveyedLog } from './log-import';
export { FORMAT_CHOICES, type GivenOptions, readOptions } from './options';
export { Reading, Rejection, REJECTIONS_KEPT_MAX } from './reading';
export { detached } from './syntax/lines';
