import { InputError } from '@fleet-twin/events';
import { Component, type ReactNode } from 'react';
import { Problem } from '../parts/states';
import { queryOf } from '../place/params';
import { hrefOf, place } from '../place/place';

interface State {
  readonly error?: Error | undefined;
}

/** Shows what a view threw, which as a rule is a damaged link, until the user goes elsewhere. */
export class Boundary extends Component<{ children: ReactNode }, State> {
  override state: State = {};
  private unsubscribe: (() => void) | undefined;

  static getDerivedStateFromError(error: Error): State {
    return { error };
  }

  override componentDidMount(): void {
    this.unsubscribe = place.subscribe(() => this.state.error && this.setState({ error: undefined }));
  }

  override componentWillUnmount(): void {
    this.unsubscribe?.();
  }

  override render(): ReactNode {
    const { error } = this.state;
    if (!error) return this.props.children;
    const what = error instanceof InputError ? 'This link has a mistake.' : 'This view could not be drawn.';
    const now = new URLSearchParams(place.get());
    const plain = queryOf({ view: now.get('view') ?? undefined, fleet: now.get('fleet') ?? undefined });
    return (
      <Problem error={new Error(`${what} ${error.message}`)}>
        <a href={hrefOf(plain)}>Open the view afresh</a>
      </Problem>
    );
  }
}
