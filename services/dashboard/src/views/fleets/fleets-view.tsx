import { useFleets } from '../../api/fleets';
import { Answered } from '../../parts/states';
import { useStore } from '../../store';
import { ExampleCard } from './example-card';
import { FleetList } from './fleet-list';
import './fleets.css';
import { ChooseCard } from './import/choose-card';
import { chosenFiles } from './import/chosen-files';
import { ImportCard } from './import/import-card';

export function FleetsView() {
  const choice = useStore(chosenFiles);
  return (
    <Answered asked={useFleets()} loading="Reading the fleets…">
      {({ fleets }) => (
        <>
          {choice && <ImportCard key={choice.id} choice={choice} fleets={fleets} />}
          {!choice && fleets.length > 0 && (
            <p className="soft">
              Each fleet keeps every event of its devices. Watch one live, or replay an incident and open any
              device's story.
            </p>
          )}
          <div className="fleets">
            <FleetList fleets={fleets} />
            <div className="fleet-sources">
              <ExampleCard fleets={fleets} />
              <ChooseCard />
            </div>
          </div>
        </>
      )}
    </Answered>
  );
}
