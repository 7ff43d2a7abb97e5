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
