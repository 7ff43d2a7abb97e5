import { InputError, quote } from './input-error';

const SPEED_MIN = 0.001;

/** Reads `60`, `0.5x` or `max` as a multiple of real time. `max` is Infinity. */
export function parseSpeed(given: string): number {
  const text = given.trim().toLowerCase();
  if (text === 'max') return Infinity;
  const speed = Number(/^(\d*\.?\d+(?:e\d+)?) ?[x×]?$/.exec(text)?.[1]);
  if (speed >= SPEED_MIN) return speed;
  throw new InputError(
    `${quote(given)} is not a speed. Write a multiple of real time from ${SPEED_MIN} up, such as 60 or 0.5x, or max.`,
  );
}

export function formatSpeed(speed: number): string {
  return speed === Infinity ? 'max' : `${speed}x`;
}
