export { BUFFER_BLOCK_BYTES } from './channels';
export * from './config-keys';
export { ApplicationCrash, Kernel, type KernelState } from './kernel';
export { appended, NONE, without } from './lists';
export { type Memory, RAM_BYTES, RAM_START } from './memory';
export { PagePool } from './pages';
export type { Platform } from './platform';
export { Status } from './status';
export * from './structs';
