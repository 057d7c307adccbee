import { Command } from 'commander';
import { description, version } from '../../package.json';
import { CertscopeError } from '../base/error';
import { COMMANDS } from './commands';
import { printError } from './output';

const program = new Command('certscope')
  .description(description)
  .version(version)
  .showHelpAfterError('Add --help for the flags and examples.')
  .addHelpText('after', '\nExit status: 0 fine; 1 could not do the job; 2 did it and found errors.');
for (const command of COMMANDS) command.register(program);

// `certscope inspect … | head` closes the pipe early.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
  process.exit();
});

try {
  await program.parseAsync();
} catch (error) {
  if (!(error instanceof CertscopeError)) throw error;
  printError(error);
}
