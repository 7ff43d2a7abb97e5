import { shellWord } from '@fleet-twin/events';
import { type Draft, fileNameOf } from './draft';
import { parametersOf, type Question } from './question';

export function CommandLine({ draft, question }: { draft: Draft; question: Question }) {
  const isBuiltIn = draft.text === draft.original;
  const file = isBuiltIn ? draft.name : fileNameOf(draft).replace(/^-/, './-');
  const options = Object.entries(parametersOf(question)).flatMap(([name, values]) =>
    [values ?? []].flat().flatMap((value) => [`--${name}`, value]),
  );
  return (
    <details className="command">
      <summary className="soft">As a command{!isBuiltIn && ', once the scenario is saved'}</summary>
      <pre>{['fleet-twin', question.mode, file, ...options].map(shellWord).join(' ')}</pre>
    </details>
  );
}
