import { SERVICES } from '@fleet-twin/simulation';
import { COLOURS } from '../report/frame';
import { roughly } from '../wording';
import type { Course } from './summary';
import { SERVICE_NAMES } from './wording';

export type NamedCourse = readonly [name: string, course: Course];

export interface CourseLine extends Pick<Course, 'fromSeconds' | 'everySeconds'> {
  readonly name: string;
  readonly values: readonly number[];
}

export interface CourseChart {
  readonly title: string;
  /** Of devices. The others are rates. */
  readonly isCount?: boolean;
  readonly lines: readonly CourseLine[];
}

function lineOf(name: string, course: Course, values: readonly number[] = []): CourseLine {
  return { name, fromSeconds: course.fromSeconds, everySeconds: course.everySeconds, values };
}

/** Runs over time, laid over each other: the charts that are worth drawing, in a report or in the dashboard. */
export function coursesOf(given: readonly NamedCourse[]): {
  charts: CourseChart[];
  faults: Course['faults'];
  note: string;
} {
  const runs = given.slice(0, COLOURS.length);
  const { faults, everySeconds } = runs[0]![1];
  // Every run begins with its devices booting, which alone is not worth a chart.
  const hasTrouble = runs.some(
    ([, { inTrouble, faults }]) => faults.length > 0 || inTrouble.at(-1)! > 0.01 * Math.max(...inTrouble),
  );
  const trouble = {
    title: 'Devices in trouble',
    isCount: true,
    lines: runs.map(([name, course]) => lineOf(name, course, course.inTrouble)),
  };
  const loads = SERVICES.flatMap((service) => {
    const title = (what: string) => `${SERVICE_NAMES[service]} ${what} a second`;
    const linesOf = (what: 'requests' | 'successes') =>
      runs.map(([name, course]) =>
        lineOf(runs.length > 1 ? name : what, course, course.services[service]?.[what]),
      );
    return runs.length === 1
      ? { title: title('requests'), lines: [...linesOf('successes'), ...linesOf('requests')] }
      : (['requests', 'successes'] as const).map((what) => ({ title: title(what), lines: linesOf(what) }));
  });
  const note = [
    `On one seed, by the time since the start of the run, in steps of ${roughly(everySeconds)}.`,
    faults.length > 0 && 'Faults are shaded.',
    given.length > runs.length && `Only the first ${runs.length} variants are drawn.`,
  ];
  return {
    charts: [...(hasTrouble ? [trouble] : []), ...loads].filter(({ lines }) =>
      lines.some(({ values }) => values.some((value) => value > 0)),
    ),
    faults,
    note: note.filter(Boolean).join(' '),
  };
}
