import { useMutation } from '@tanstack/react-query';
import { type ReactNode, useId, useLayoutEffect, useRef } from 'react';
import { Problem } from './states';

interface Props {
  readonly title: ReactNode;
  /** The words on the button that goes ahead. */
  readonly action: string;
  readonly isDestructive?: boolean;
  /** The dialog closes if this succeeds, and shows its error if not. */
  readonly onSubmit: () => Promise<unknown>;
  readonly onClose: () => void;
  readonly children: ReactNode;
}

/** A question or a form over the page, which is open for as long as it is rendered. */
export function Dialog({ title, action, isDestructive, onSubmit, onClose, children }: Props) {
  const dialog = useRef<HTMLDialogElement>(null);
  const titleId = useId();
  const doing = useMutation({ mutationFn: onSubmit, gcTime: 0 });
  // Only close() gives the focus back to what opened it.
  const close = () => dialog.current?.close();
  useLayoutEffect(() => dialog.current!.showModal(), []);
  return (
    <dialog ref={dialog} aria-labelledby={titleId} onClose={onClose}>
      <form
        className="stack"
        onSubmit={(event) => {
          event.preventDefault();
          if (!doing.isPending) doing.mutate(undefined, { onSuccess: close });
        }}
      >
        <h2 id={titleId}>{title}</h2>
        {children}
        {doing.error && <Problem error={doing.error} />}
        <div className="row">
          <button type="button" onClick={close}>
            Cancel
          </button>
          <button
            className={isDestructive ? 'primary destructive' : 'primary'}
            aria-disabled={doing.isPending}
          >
            {action}
            {doing.isPending && '…'}
          </button>
        </div>
      </form>
    </dialog>
  );
}
