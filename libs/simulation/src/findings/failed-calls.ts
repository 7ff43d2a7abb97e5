import type { CallStatus, HttpOutcome, SystemCall } from '@fleet-twin/events';
import type { FindingKind } from './kinds';

export const DEPRECATED: readonly SystemCall[] = [
  'mvReadChannel',
  'mvReadChannelComplete',
  'mvWriteChannel',
  'mvWriteChannelStream',
];

/** Correct firmware meets these too. */
const NO_MISTAKE: readonly CallStatus[] = [
  'TIMENOTSET',
  'NETWORKNOTCONNECTED',
  'RATELIMITED',
  'RESPONSENOTPRESENT',
  'LOGGINGDISABLEDBYSERVER',
];

const KINDS: Partial<Record<CallStatus, FindingKind>> = {
  REQUESTALREADYSENT: 'request-repeated',
  TOOMANYCHANNELS: 'leaked-channel',
  TOOMANYNOTIFICATIONBUFFERS: 'leaked-handle',
};

export const REFUSED_REQUESTS: readonly HttpOutcome[] = [
  'UNSUPPORTEDURISCHEME',
  'UNSUPPORTEDMETHOD',
  'INVALIDHEADERS',
  'INVALIDTIMEOUT',
];

/** The mistake that a failed call shows, if it shows one. */
export function mistakeBehind(call: SystemCall, error: CallStatus): FindingKind | undefined {
  if (NO_MISTAKE.includes(error)) return undefined;
  if (call === 'mvServerLog') return 'log-lost';
  // A channel can die under any firmware, and a stream's buffer can be full.
  if (error === 'CHANNELCLOSED' && call !== 'mvCloseChannel') return undefined;
  if (error === 'INVALIDBUFFERSIZE' && call === 'mvWriteChannel') return undefined;
  return KINDS[error] ?? 'invalid-call';
}
