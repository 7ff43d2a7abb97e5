import { amount } from '../capacity/wording';
import { roughly, secondsBetween, whole } from '../wording';
import { type Figure, type Sizing, SizingFigures } from './sizing';

// How a sizing is put in words, the same in the terminal and in a report.

const BYTE_UNITS = ['B', 'kB', 'MB', 'GB', 'TB', 'PB'];

export function digits(value: number): string {
  return amount(value, 'number');
}

export function counted(count: number, noun: string): string {
  return `${whole(count)} ${noun}${count === 1 ? '' : 's'}`;
}

/** In powers of 1,000. */
export function bytesInWords(bytes: number): string {
  const power = BYTE_UNITS.findLastIndex((_, index) => index === 0 || bytes >= 999.5 * 1000 ** (index - 1));
  return `${digits(bytes / 1000 ** power)} ${BYTE_UNITS[power]}`;
}

export function figureInWords({ value, unit }: Figure): string {
  if (unit === 's') return roughly(value);
  if (unit.startsWith('bytes')) return bytesInWords(value) + unit.slice('bytes'.length);
  return unit === 'partitions' ? whole(value) : `${digits(value)} ${unit}`;
}

export interface SizingSection {
  readonly part: string;
  readonly title: string;
  readonly rows: readonly { readonly title: string; readonly figure: Figure }[];
}

export function sizingSections(sizing: Sizing): SizingSection[] {
  return SizingFigures.keyof().options.map((part) => {
    const { description, shape } = SizingFigures.shape[part];
    const figures: Record<string, Figure> = sizing[part];
    const rows = Object.entries(shape).map(([name, { description }]) => ({
      title: description!,
      figure: figures[name]!,
    }));
    return { part, title: description!, rows };
  });
}

export function sizingSummary({ run, devices, partitions, kafka }: Sizing): string[] {
  const needed = kafka.partitionsNeeded.value;
  const shortfall =
    kafka.steadyPartitionsNeeded.value > partitions.available
      ? 'too few even for the steady mean. Make it with a larger KAFKA_PARTITIONS'
      : `too few for that, so the stores would lag by up to ${roughly(kafka.lagSeconds.value)}`;
  const verdict = partitions.enough ? 'enough' : shortfall;
  const span = roughly(secondsBetween(run.start, run.end));
  return [
    `Sized for ${counted(devices, 'device')}, from ${whole(run.events)} events of ${whole(run.devices)} in ${span}.`,
    `The peak needs ${counted(needed, 'partition')}, and the topic has ${whole(partitions.available)}: ${verdict}.`,
  ];
}
