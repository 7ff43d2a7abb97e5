import type { FindingList } from '@fleet-twin/gateway-service';
import { useAnswer } from '../../api/answers';
import { Card } from '../../parts/card';
import { Answered } from '../../parts/states';
import { Link } from '../../place/link';
import { counted } from '../../text/numbers';

export function Findings({ fleet }: { fleet: string }) {
  const asked = useAnswer<FindingList>(['fleets', fleet, 'findings']);
  return (
    <Card title="Findings" note="The firmware's mistakes, in the whole run">
      <Answered asked={asked} loading="Reading the findings…">
        {({ findings }) => (
          <>
            {findings === null && (
              <p className="soft">Only simulated firmware is checked, and this fleet has none.</p>
            )}
            {findings?.length === 0 && <p className="soft">None were found.</p>}
            {findings?.map(({ kind, firmware, devices, device, at, message, error }, index) => (
              <div key={index}>
                <h3>
                  {kind}, {counted(devices, 'device')}
                </h3>
                <p>{message}</p>
                {error && <code>{error}</code>}
                <p className="soft">
                  In {firmware}. See{' '}
                  <Link to={{ view: 'device', device, at, from: undefined, to: undefined }}>
                    <bdi>{device}</bdi>
                  </Link>
                  .
                </p>
              </div>
            ))}
          </>
        )}
      </Answered>
    </Card>
  );
}
