/** Network reasons travel as the bit field that mvGetNetworkReasons returns, and as names in JSON. */
export const Reason = {
  USINGNETWORK: 0x1,
  NEVERUSEDNETWORKAPI: 0x2,
  MINIMUMCHECKINEXPIRED: 0x4,
  RTCNOTSET: 0x8,
  KERNELERROR: 0x10,
  APPLICATIONERROR: 0x20,
  COLDBOOTCONNECTION: 0x40,
  FETCHINGUPDATE: 0x80,
  DEBUGGERATTACHED: 0x100,
  NOAPPLICATIONCODE: 0x200,
  ENHANCECALM: 0x800,
} as const;
export type ReasonName = keyof typeof Reason;

export const REASON_NAMES = Object.keys(Reason) as ReasonName[];
export const REASON_BITS_ALL = REASON_NAMES.reduce((bits, name) => bits | Reason[name], 0);

export function reasonNames(bits: number): ReasonName[] {
  return REASON_NAMES.filter((name) => (bits & Reason[name]) !== 0);
}
