import { createHash } from 'node:crypto';

/** The side of a fleet that holds its configs. It goes by the name, and so outlasts a replacement of the events. */
export interface Account {
  /** From 2^47 up, where fleet ids end, and below 2^48. */
  readonly id: number;
  /** `AC` and 32 hexadecimal digits. */
  readonly sid: string;
}

export function accountOf(fleet: string): Account {
  const digest = createHash('sha256').update(fleet).digest();
  return { id: 2 ** 47 + (digest.readUIntBE(0, 6) % 2 ** 47), sid: `AC${digest.toString('hex', 0, 16)}` };
}
