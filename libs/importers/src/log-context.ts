import type { ReadOptions } from './options';
import type { AwsSessions } from './records/aws-sessions';
import type { Tally } from './tally';
import type { TimeReader } from './time/time-reader';

/** What the readers of one log share. */
export interface LogContext {
  readonly file: string;
  readonly options: ReadOptions;
  readonly tally: Tally;
  readonly times: TimeReader;
  readonly awsSessions: AwsSessions;
}
