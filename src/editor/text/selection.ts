import * as vscode from 'vscode';

/** A BEGIN line, a JSON Web Key, or a stretch of base64 or hex. */
const ENCODED = /-BEGIN |\bkty\b|[A-Za-z\d+/]{40}|30[: ]8[12][: ]/;
const SAMPLE_LENGTH = 4096;

/** Keeps "Inspect Selection" out of the context menu of ordinary code. */
export function trackSelection(): vscode.Disposable {
  let wasEncoded = false;
  const note = (editor: vscode.TextEditor | undefined): void => {
    if (!editor) return;
    const { document, selection } = editor;
    const sampleEnd = (): vscode.Position => document.positionAt(document.offsetAt(selection.start) + SAMPLE_LENGTH);
    const sample = selection.isEmpty ? undefined : selection.intersection(selection.with({ end: sampleEnd() }));
    const isEncoded = !!sample && ENCODED.test(document.getText(sample));
    if (isEncoded !== wasEncoded)
      void vscode.commands.executeCommand('setContext', 'certscope.selectionIsEncoded', isEncoded);
    wasEncoded = isEncoded;
  };
  return vscode.Disposable.from(
    vscode.window.onDidChangeTextEditorSelection(({ textEditor }) => note(textEditor)),
    vscode.window.onDidChangeActiveTextEditor(note),
  );
}
