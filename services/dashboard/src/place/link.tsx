import type { ComponentProps, MouseEvent } from 'react';
import { useStore } from '../store';
import type { Params } from './params';
import { go, hrefOf, place, queryAfter } from './place';

/** A real link, which can be copied or opened in a tab, to the place that these changes lead to. */
export function Link({ to, ...props }: { to: Params } & Omit<ComponentProps<'a'>, 'href' | 'onClick'>) {
  const follow = (event: MouseEvent) => {
    if (event.button !== 0 || event.metaKey || event.ctrlKey || event.shiftKey || event.altKey) return;
    event.preventDefault();
    go(to);
  };
  return <a {...props} href={hrefOf(queryAfter(to, useStore(place)))} onClick={follow} />;
}
