// The least that a custom editor can be: no script, no style, and no file read.
const vscode = require('vscode');
require('./clock.cjs');

exports.activate = () =>
  void vscode.window.registerCustomEditorProvider('peer.empty', {
    openCustomDocument: (uri) => ({ uri, dispose() {} }),
    resolveCustomEditor(_, { webview }) {
      webview.html = '<!DOCTYPE html><html><body><p id="empty"></p></body></html>';
    },
  });
