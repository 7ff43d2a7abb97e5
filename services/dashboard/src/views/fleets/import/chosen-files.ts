import { go } from '../../../place/place';
import { Store } from '../../../store';

export interface Choice {
  readonly id: number;
  readonly files: readonly File[];
}

/** The logs that wait to be imported. A URL cannot hold them. */
export const chosenFiles = new Store<Choice | undefined>(undefined);

let choices = 0;

export function chooseFiles(list: FileList | null): void {
  if (!list?.length) return;
  chosenFiles.set({ id: ++choices, files: [...list] });
  go({ view: undefined });
}
