import { useState } from 'react';
import type { Params } from '../place/params';
import { type Asked, type Asking, useAnswer } from './answers';
import type { Path } from './client';

/** For a query that may change faster than it is answered. One request is out at a time, and the next is the latest. */
export function usePacedAnswer<Answer>(path: Path, query: Params, asking?: Asking): Asked<Answer> {
  const [sent, setSent] = useState(query);
  const asked = useAnswer<Answer>(path, sent, asking);
  if (!asked.isFetching && JSON.stringify(sent) !== JSON.stringify(query)) setSent(query);
  return asked;
}
