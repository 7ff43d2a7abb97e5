import { detailOf } from '../incidents/detail';
import { HOUR, Log, usOf } from '../testing/log';
import { roughly } from '../wording';
import { reportPage } from './page';

const HOSTILE = `</title><script>alert("x")</script><img src='//example.com/a'>\u202e`;

function page() {
  const log = new Log(HOUR);
  log.add(30, () => ({ [HOSTILE]: 'other' }));
  for (let index = 0; index < 10; index++) {
    log.status(HOSTILE + index, 0, 'CONNECTED', {}, { [HOSTILE]: HOSTILE });
    log.drop(HOSTILE + index, 600, 300, HOSTILE);
  }
  const incident = detailOf(log.findings()[0], { fromUs: usOf(0), toUs: usOf(HOUR) }, 25);
  const buckets = incident.course.points.map(() => ({ values: { [HOSTILE]: 1, CONNECTED: 30 } }));
  const trends = { status: buckets, reason: buckets, cause: buckets };
  return reportPage({ fleet: HOSTILE, incident, trends, filter: [HOSTILE], warnings: [HOSTILE] });
}

it("keeps users' text as text, and refers to nothing outside itself", () => {
  const tags = page().match(/<[^>]*>/g);
  expect(tags.filter((tag) => /script|img |link|src=|href=/.test(tag.replace(/"[^"]*"/g, '')))).toEqual([]);
  expect(page()).toContain('&#60;script&#62;alert(&#34;x&#34;)');
  expect(page()).not.toMatch(/\u202e|url\(|@import|NaN|undefined/);
});

it('tells the story, with six charts', () => {
  expect(page()).toContain('From 2031-03-04T00:10:00Z, 10 of 41 devices lost their connection.');
  expect(page()).toContain('It was over at 2031-03-04T00:15:00Z, after 5m.');
  expect(page().match(/<figure>/g)).toHaveLength(6);
});

it.each([
  [0, '0s'],
  [3.24, '3.2s'],
  [59.7, '1m'],
  [465, '7m45s'],
  [7500, '2h05m'],
  [86_400 * 1000 + 3600, '1,000d01h'],
  [null, 'never'],
])('writes %s seconds as %s', (seconds, text) => expect(roughly(seconds)).toBe(text));
