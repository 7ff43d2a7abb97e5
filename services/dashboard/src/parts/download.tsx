import { useMutation } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { type Path, request } from '../api/client';
import type { Params } from '../place/params';

const KEPT_MS = 60_000;

export function download(name: string, content: BlobPart): void {
  const link = document.createElement('a');
  // With a type of its own, a report that is opened in place would run as a page of this origin.
  link.href = URL.createObjectURL(new Blob([content], { type: 'application/octet-stream' }));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), KEPT_MS);
}

interface Props {
  readonly path: Path;
  readonly query?: Params;
  readonly file: string;
  readonly children: ReactNode;
}

/** Saves an answer of the API as a file. A plain link could not send the token. */
export function DownloadButton({ path, query, file, children }: Props) {
  const saving = useMutation({ mutationFn: async () => download(file, await request(path, { query })) });
  return (
    <>
      <button type="button" disabled={saving.isPending} onClick={() => saving.mutate()}>
        {children}
      </button>
      {saving.error && (
        <span role="alert" className="problem">
          {saving.error.message}
        </span>
      )}
    </>
  );
}
