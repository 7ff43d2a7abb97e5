import type { LoadTest, Settings } from './load-test.ts';

const LIMITS: Record<keyof Settings, number> = {
  clients: 64,
  devices: 1_000_000,
  seconds: 3600,
  rate: 1_000_000,
};

const SETTING_NAMES = Object.keys(LIMITS) as (keyof Settings)[];

/** A test's defaults, with whatever is given as text. */
export function settingsFor(test: LoadTest, given: (name: keyof Settings) => string | undefined): Settings {
  const settings = { ...test.defaults };
  for (const name of SETTING_NAMES) {
    const text = given(name);
    if (!text) continue;
    if (!/^[1-9]\d*$/.test(text) || Number(text) > LIMITS[name])
      throw new Error(`${name}: ${JSON.stringify(text)} is not a whole number from 1 to ${LIMITS[name]}.`);
    settings[name] = Number(text);
  }
  if (settings.devices < settings.clients)
    throw new Error(
      `devices: ${settings.devices} are too few for ${settings.clients} clients. Each needs one.`,
    );
  return settings;
}

/** One of some nearly equal parts of a total, counted from 0. They add up to it. */
export function shareOf(total: number, index: number, parts: number): number {
  return Math.floor((total * (index + 1)) / parts) - Math.floor((total * index) / parts);
}
