import { sum } from '@fleet-twin/analysis';
import { useEffect, useRef, useState } from 'react';
import { type Fleet, isRunning } from '../../../api/fleets';
import { Card } from '../../../parts/card';
import { Answered, Problem, Warnings } from '../../../parts/states';
import { counted } from '../../../text/numbers';
import { problemOfName } from '../fleet-names';
import { NameField } from '../name-field';
import { type Choice, chosenFiles } from './chosen-files';
import { Destination } from './destination';
import { useDryRun } from './dry-run';
import { FilePreview } from './file-preview';
import { ImportResult } from './import-result';
import { useImporting } from './importing';
import { commandFor, UNMENDED } from './mending';
import { MendingForm } from './mending-form';
import { eventsIn } from './send-log';

const ROTATED =
  'The page reads each Mosquitto log by itself. If these are rotated logs of one broker, use the command, which carries connections over from one to the next:';

export function ImportCard({ choice, fleets }: { choice: Choice; fleets: readonly Fleet[] }) {
  const { files } = choice;
  const [typed, setTyped] = useState(files[0]!.name.replace(/(?<=.)\.\w+(\.gz)?$/, ''));
  const [mending, setMending] = useState(UNMENDED);
  const name = typed.trim();
  const { importing, sent } = useImporting(choice, name, mending);
  const preview = useDryRun(choice, mending, !importing.isSuccess);
  const outcomes = preview.data ?? [];
  const readable = outcomes.filter((outcome) => eventsIn(outcome) > 0);
  const events = sum(readable.map(eventsIn));
  const isRotated = outcomes.filter(({ report }) => report?.reading?.format === 'mosquitto').length > 1;
  const holder = fleets.find((fleet) => fleet.name === name);
  const isReady =
    events > 0 && !preview.isPlaceholderData && !problemOfName(name) && !(holder && isRunning(holder));

  const frame = useRef<HTMLDivElement>(null);
  useEffect(() => {
    // A frame later, as the shell moves the focus too when a drop has led here from another view.
    const request = requestAnimationFrame(
      () => (frame.current?.focus({ preventScroll: true }), scrollTo(0, 0)),
    );
    return () => cancelAnimationFrame(request);
  }, [importing.isSuccess]);

  const close = (
    <button disabled={importing.isPending} onClick={() => chosenFiles.set(undefined)}>
      {importing.isSuccess ? 'Close' : 'Cancel'}
    </button>
  );
  return (
    <div ref={frame} tabIndex={-1} className="import">
      {importing.isSuccess ? (
        <Card title="Imported" actions={close}>
          <ImportResult {...importing.data} />
        </Card>
      ) : (
        <Card
          title="Import preview"
          note="This is a dry run: nothing is stored until you import."
          actions={close}
        >
          <div className="import-sides">
            <div className="stack">
              <Answered asked={preview} loading={`Reading ${counted(files.length, 'file')}…`}>
                {(read) =>
                  read.map((outcome, index) => (
                    <FilePreview
                      key={index}
                      outcome={outcome}
                      command={commandFor([outcome.file], name, mending)}
                      isOpen={index === 0}
                    />
                  ))
                }
              </Answered>
            </div>
            <form
              onSubmit={(event) => (
                event.preventDefault(),
                importing.mutate(readable.map(({ file }) => file))
              )}
            >
              <fieldset className="stack" disabled={importing.isPending}>
                <MendingForm mending={mending} outcomes={outcomes} onChange={setMending} />
                <NameField name={typed} onChange={setTyped} />
                {!importing.isPending && <Destination fleet={holder} />}
                {isRotated && (
                  <>
                    <Warnings warnings={[ROTATED]} />
                    <code className="import-command">{commandFor(files, name, mending)}</code>
                  </>
                )}
                {importing.error && (
                  <Problem
                    error={new Error(`${importing.error.message} It is safe to import the files again.`)}
                  />
                )}
                <button className="primary" disabled={!isReady}>
                  {importing.isPending
                    ? `Importing file ${sent + 1} of ${readable.length}…`
                    : `Import ${events > 0 ? counted(events, 'event') : ''}`}
                </button>
              </fieldset>
            </form>
          </div>
        </Card>
      )}
    </div>
  );
}
