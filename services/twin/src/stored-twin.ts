import { decodeTwin, type Twin, UnreadableTwin } from '@fleet-twin/twin';

/** Null if the stored twin is damaged, for work that has to go on past one. */
export function tryDecodeTwin(stored: Uint8Array): Twin | null {
  try {
    return decodeTwin(stored);
  } catch (error) {
    if (error instanceof UnreadableTwin) return null;
    throw error;
  }
}
