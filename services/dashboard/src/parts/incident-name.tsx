import { type Incident, KINDS, labelsInWords, roughly, secondsBetween } from '@fleet-twin/analysis';
import { counted } from '../text/numbers';
import { Time } from './time';

/** An incident in three short lines: what, who and when. */
export function IncidentName({ incident }: { incident: Incident }) {
  const { kind, devices, start, end } = incident;
  return (
    <>
      <b>
        {KINDS[kind].title}, {counted(devices, 'device')}
      </b>
      <bdi>{labelsInWords(incident)}</bdi>
      <small className="soft">
        <Time at={start} />, {end === null ? 'ongoing' : roughly(secondsBetween(start, end))}
      </small>
    </>
  );
}
