import { HUES, STATE_COLOURS } from '../charts/looks';
import { keptStore, Store, useStore } from '../store';

/** `light`, `dark`, or '' to follow the system. */
export const chosenTheme = keptStore('localStorage', 'theme');

const NAMES = [...STATE_COLOURS, ...HUES, 'soft', 'rule', 'card', 'tint'] as const;

/** The theme's colours as #rrggbb, for a canvas, which cannot use variables. */
export type Palette = Record<(typeof NAMES)[number], string>;

const prefersDark = matchMedia('(prefers-color-scheme: dark)');

function applyTheme(): Palette {
  const root = document.documentElement;
  root.dataset.theme = chosenTheme.get() || (prefersDark.matches ? 'dark' : 'light');
  const style = getComputedStyle(root);
  // The build shortens #ffffff to #fff.
  const colourOf = (name: string) =>
    style
      .getPropertyValue(`--${name}`)
      .trim()
      .replace(/^#(.)(.)(.)$/, '#$1$1$2$2$3$3');
  return Object.fromEntries(NAMES.map((name) => [name, colourOf(name)])) as Palette;
}

const palette = new Store(applyTheme());
chosenTheme.subscribe(() => palette.set(applyTheme()));
prefersDark.addEventListener('change', () => palette.set(applyTheme()));

export function usePalette(): Palette {
  return useStore(palette);
}
