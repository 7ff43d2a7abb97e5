import { type Fleet, isRunning } from '../../../api/fleets';
import { counted } from '../../../text/numbers';

/** What an import does to the fleet that has the name. */
export function Destination({ fleet }: { fleet: Fleet | undefined }) {
  if (!fleet) return <p className="soft">This makes a new fleet.</p>;
  return (
    <p className="notice warning" role="status">
      {isRunning(fleet)
        ? 'This fleet is running, and takes no log. Choose another name, or stop it first.'
        : `This fleet exists, with ${counted(fleet.events, 'event')}. The log will be merged into it, and events that it has already are not stored twice.`}
    </p>
  );
}
