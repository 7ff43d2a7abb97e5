/** Its group, its database, and the prefix of its topic and keys. */
export const PLAIN = 'plain';
export const TOPIC = `${PLAIN}.events`;
export const HAS_JOINED = 'The consumer has joined its group.';

export const twinKey = (device: string) => `${PLAIN}:twin:${device}`;
