import * as vscode from 'vscode';
import type { Services } from './services';

export function activate({ command, engine, passwords }: Services): void {
  command('certscope.restartEngine', () => engine.restart());
  command('certscope.forgetPasswords', async () => {
    const options = { modal: true, detail: 'Locked files will ask for their passwords again.' };
    if (await vscode.window.showWarningMessage('Forget all passwords that Certscope knows?', options, 'Forget')) {
      await passwords.forgetAll();
    }
  });
}
