import type { Line } from '@fleet-twin/service-kit';

/** For a feed, whose client only listens. */
export function takeNoFrames(line: Line): void {
  line.listen(
    () =>
      void line.close({
        code: 'bad-input',
        message: 'This feed takes no frames. Its filters go in the URL.',
      }),
  );
}
