export { Changes } from './changes';
export type { Credentials, TlsFiles } from './credentials';
export { withDeadline } from './deadline';
export { repeat, type Repeating } from './repeat';
export { Rounds, Serial } from './rounds';
export { messageOf, Misconfigured, outage, Unavailable } from './unavailable';
