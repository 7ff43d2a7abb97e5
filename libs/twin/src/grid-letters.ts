import type { TwinView } from './view';

/** A device's cell in a grid, by its status. It is in upper case while an incident is affecting the device. */
export const GRID_LETTERS = {
  UNSEEN: '.',
  UNKNOWN: 'u',
  DELIBERATELYOFFLINE: 'o',
  CONNECTED: 'c',
  CONNECTING: 'g',
  DISCONNECTEDWITHLINKUP: 'd',
} as const satisfies Record<TwinView['network']['status'] | 'UNSEEN', string>;
