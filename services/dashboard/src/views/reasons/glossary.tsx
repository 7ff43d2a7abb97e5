import { Card } from '../../parts/card';
import { Swatch } from '../../parts/status';
import { KINDS } from './kinds';

export function Glossary() {
  return (
    <Card
      title="In plain words"
      note="A network reason is why a device wants to be connected. It can hold several at once."
      className="glossary"
    >
      {KINDS.map(
        ({ by, title, meanings, looks }) =>
          meanings && (
            <details key={by} open={by === 'reason'}>
              <summary>{title}</summary>
              <dl>
                {Object.entries(meanings).map(([name, meaning]) => (
                  <div key={name}>
                    <dt className="named">
                      <Swatch {...looks![name]!} />
                      {name}
                    </dt>
                    <dd className="soft">{meaning}</dd>
                  </div>
                ))}
              </dl>
            </details>
          ),
      )}
    </Card>
  );
}
