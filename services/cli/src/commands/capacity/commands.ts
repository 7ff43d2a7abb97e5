import type { Command } from 'commander';
import type { WithContext } from '../../options';

export function addCapacityCommands(program: Command, withContext: WithContext): void {
  void [program, withContext];
}
