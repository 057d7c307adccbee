import assert from 'node:assert/strict';
import * as vscode from 'vscode';

describe('the extension', () => {
  const extension = vscode.extensions.getExtension('certscope.certscope')!;

  it('activates', async () => {
    await extension.activate();
    assert.ok(extension.isActive);
  });

  it('registers every command of its manifest', async () => {
    await extension.activate();
    const registered = await vscode.commands.getCommands();
    const promised = extension.packageJSON.contributes.commands.map(({ command }) => command);
    assert.deepEqual(
      promised.filter((id) => !registered.includes(id)),
      [],
    );
  });
});
