import type { FastifyRequest } from 'fastify';

// Twilio's client puts keys and names into a path as they are. Its URL parser then escapes some characters,
// but not %. So a path can be malformed, and a well-formed one can mean more than one thing.

export function isV1(url: string): boolean {
  return /^\/v1(?:[/?]|$)/.test(url);
}

/** Makes the router's decoding give back each segment of a /v1 path just as it was sent. */
export function keepV1Escapes(url: string): string {
  return isV1(url) ? url.replace(/^[^?]*/, (path) => path.replaceAll('%', '%25')) : url;
}

const ANY_ESCAPES = /(?:%[0-9a-f]{2})+/gi;
/** Those that a URL parser writes in a path: for a space, " < > ^ ` { | } and a character past ASCII. */
const PARSER_ESCAPES = /%(?:20|22|3C|3E|5E|60|7B|7C|7D)|%[C-F][0-9A-F](?:%[89AB][0-9A-F])+/g;

function decoded(segment: string, escapes: RegExp): string {
  return segment.replace(escapes, (run) => {
    try {
      return decodeURIComponent(run);
    } catch {
      return run;
    }
  });
}

/** The first thing that `find` finds under what a segment may mean. For other clients it means one thing. */
export async function findBySegment<T>(
  { headers }: FastifyRequest,
  segment: string,
  find: (meaning: string) => Promise<T | undefined>,
): Promise<T | undefined> {
  const standard = decoded(segment, ANY_ESCAPES);
  // A caller of Twilio's client may also have escaped the text itself, as it must to reach a key with a slash.
  const meanings = headers['user-agent']?.startsWith('twilio-')
    ? [
        decoded(segment, PARSER_ESCAPES),
        segment,
        ...(encodeURIComponent(standard) === segment ? [standard] : []),
      ]
    : [standard];
  for (const meaning of new Set(meanings)) {
    const found = await find(meaning);
    if (found !== undefined) return found;
  }
  return undefined;
}

/** A URL under /v1, at the origin that the client used. */
export function urlOf({ headers }: FastifyRequest, segments: readonly string[]): string {
  const scheme = /^https\b/i.test(String(headers['x-forwarded-proto'])) ? 'https' : 'http';
  return `${scheme}://${headers.host}/v1/${segments.map(encodeURIComponent).join('/')}`;
}

/** The API's dates have no fractions. */
export function v1Date(time: string): string {
  return time.replace(/\.\d+/, '');
}
