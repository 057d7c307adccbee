// Installed beside Certscope in the editor tests. It runs the functions that Workbench.evaluate sends, on a socket
// in the test's private folder.
const { rmSync } = require('node:fs');
const { createServer } = require('node:http');
const { join } = require('node:path');
const { json } = require('node:stream/consumers');
const vscode = require('vscode');

exports.activate = () => {
  const socket = join(vscode.workspace.workspaceFolders[0].uri.fsPath, '../driver.sock');
  rmSync(socket, { force: true });
  createServer(async (request, response) => {
    try {
      const { source, args } = await json(request);
      response.end(JSON.stringify({ value: await new Function(`return ${source}`)()(vscode, ...args) }));
    } catch (error) {
      response.end(JSON.stringify({ error: String(error) }));
    }
  }).listen(socket);
};
