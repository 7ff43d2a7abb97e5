// Fast, non-cryptographic 32-bit hashing. Its results are part of stored identities, digests and
// random streams, so these constants never change.

/** Folds a 32-bit value into a running hash. */
export function mix(hash: number, value: number): number {
  const mixed = Math.imul(hash ^ value, 0x9e3779b1);
  return (Math.imul(mixed ^ (mixed >>> 15), 0x85ebca6b) + 0x27d4eb2f) | 0;
}

/** Folds any safe integer into a running hash. */
export function mixWide(hash: number, value: number): number {
  return mix(mix(hash, value | 0), Math.floor(value / 2 ** 32));
}

/** Ends a running hash, so that every input bit reaches every output bit. */
export function finishHash(hash: number): number {
  const mixed = Math.imul(hash ^ (hash >>> 16), 0xc2b2ae35);
  return (mixed ^ (mixed >>> 16)) >>> 0;
}

export function hashText(text: string, seed: number): number {
  let hash = mix(seed, text.length);
  for (let index = 0; index < text.length; index++) hash = mix(hash, text.charCodeAt(index));
  return finishHash(hash);
}
