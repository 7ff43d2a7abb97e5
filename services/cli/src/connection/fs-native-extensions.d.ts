// The version is pinned because 1.6.0 crashes Node 20 as it loads. The pinned one ships no types.
declare module 'fs-native-extensions' {
  /** Takes an exclusive lock that lasts until the file is closed or the process ends. */
  export function tryLock(descriptor: number): boolean;
}
