import { Info } from 'luxon';

const LOCALES = ['en', 'de', 'fr', 'es', 'it', 'nl', 'pt'];
const FILLERS = ['st', 'nd', 'rd', 'th', 'er', 't', 'at', 'of', 'de', 'um', 'uhr', 'à'];

let words: Map<string, number> | undefined;

/** Loading the locales takes some time, which a log of numeric dates is spared. */
function allWords(): Map<string, number> {
  const plain = (name: string) => name.toLowerCase().replace(/\.$/, '');
  const styles = LOCALES.flatMap((locale) =>
    (['long', 'short'] as const).map((style) => ({ locale, style })),
  );
  const weekdays = styles.flatMap(({ locale, style }) => Info.weekdays(style, { locale }).map(plain));
  return new Map([
    ...[...FILLERS, ...weekdays].map((word) => [word, 0] as const),
    ...styles.flatMap(({ locale, style }) =>
      Info.months(style, { locale }).map((name, index) => [plain(name), index + 1] as const),
    ),
    ['mrz', 3],
  ]);
}

/** The month that a word names, 0 for a weekday or another word that a date may hold, or else undefined. */
export function monthOf(word: string): number | undefined {
  return (words ??= allWords()).get(word.toLowerCase());
}
