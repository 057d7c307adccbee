import type { Command } from 'commander';
import * as inspect from './commands/inspect';
import * as verify from './commands/verify';

export const COMMANDS: { register: (program: Command) => void }[] = [
  // One line for each, in the order of the help.
  inspect,
  verify,
];
