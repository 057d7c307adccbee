import assert from 'node:assert/strict';
import * as vscode from 'vscode';
import { bundle, makeChain, makeCrl, makeLeaf, makeRequest, openssl } from '../support';
import { eventually, workspaceFolder } from '../support/editor/host';

const { root, intermediate, leaf } = makeChain({ notBefore: -78, notAfter: 12 });
const expired = makeLeaf(intermediate, { names: ['old.example.com'], notAfter: -3 });
const base64 = (text: string) => Buffer.from(text).toString('base64');
const execute = vscode.commands.executeCommand;

async function open(name: string, text: string): Promise<vscode.TextDocument> {
  return vscode.workspace.openTextDocument(vscode.Uri.joinPath(workspaceFolder({ [name]: text }), name));
}

async function lenses({ uri }: vscode.TextDocument): Promise<[number, string][]> {
  const found = await execute<vscode.CodeLens[]>('vscode.executeCodeLensProvider', uri);
  return found.flatMap(({ range, command }) =>
    command?.command === 'certscope.showObject'
      ? [[range.start.line, command.title.replace('\u00a0', ' ')] as [number, string]]
      : [],
  );
}

async function hover({ uri }: vscode.TextDocument, line: number, character: number): Promise<string> {
  const found = await execute<vscode.Hover[]>('vscode.executeHoverProvider', uri, new vscode.Position(line, character));
  const markdown = found.flatMap(({ contents }) => contents.map((part) => (part as vscode.MarkdownString).value));
  return markdown.join('\n').replace(/&#(\d+);/g, (_, code) => String.fromCharCode(code));
}

describe('the text editor', () => {
  before(() => vscode.extensions.getExtension('certscope.certscope')!.activate());
  afterEach(() => execute('workbench.action.closeAllEditors'));

  it('has a lens on each embedded object', async () => {
    const locked = openssl(['pkcs8', '-topk8', '-passout', 'pass:s3cret'], { input: leaf.key.pem }).stdout;
    const damaged = leaf.pem.split('\n').toSpliced(3, 1).join('\n');
    const others = [leaf.key, makeRequest(), makeCrl(root)].map(({ pem }) => pem);
    const values = [leaf.pem, expired.pem, ...others, locked, damaged];
    const document = await open('app.env', values.map((pem, at) => `V${at}=${JSON.stringify(pem)}\n`).join(''));
    assert.deepEqual(await lenses(document), [
      [0, '$(warning) www.example.com · expires in 12 days'],
      [1, '$(error) old.example.com · expired 3 days ago'],
      [2, '$(key) Private key · EC P-256 · PKCS#8'],
      [3, '$(note) www.example.com · Certificate request · EC P-256'],
      [4, '$(note) CRL of Test Root · update due in 60 days'],
      [5, '$(lock) Private key · Locked'],
      [6, '$(error) Damaged part · The certificate is damaged: it is short by 48 bytes, which is 1 line of base64.'],
    ]);
  });

  it('sums up a bundle on one line, without hiding an expired member', async () => {
    const document = await open('hook.yaml', `caBundle: ${base64(bundle(root, intermediate, root, expired))}\n`);
    assert.deepEqual((await lenses(document)).at(-1), [0, '$(error) 2 more']);
  });

  it('follows unsaved edits, and the setting', async () => {
    const document = await vscode.workspace.openTextDocument({ content: 'nothing\n' });
    assert.deepEqual(await lenses(document), []);
    const edit = new vscode.WorkspaceEdit();
    edit.insert(document.uri, new vscode.Position(1, 0), leaf.pem);
    await vscode.workspace.applyEdit(edit);
    assert.equal((await lenses(document))[0][0], 1);
    const settings = vscode.workspace.getConfiguration('certscope');
    await settings.update('codeLens', false, true);
    assert.deepEqual(await lenses(document), []);
    await settings.update('codeLens', undefined, true);
    await vscode.window.showTextDocument(document);
    await execute('workbench.action.revertAndCloseActiveEditor');
  });

  it('has a hover within the range, with nothing of a private key', async () => {
    const document = await open('secret.txt', `tls.crt: ${base64(bundle(leaf, leaf.key))}\n`);
    assert.equal(await hover(document, 0, 2), '');
    const text = await hover(document, 0, 40);
    assert.match(text, /Issuer:\*\* CN=Test Intermediate[^]*Private key/);
    const secret = leaf.key.der.subarray(36, 48);
    assert.ok(!text.includes(secret.toString('hex')) && !text.includes(secret.toString('base64')));
  });

  it('outlines and folds PEM, whatever its name', async () => {
    const document = await open('server.key', bundle(leaf.key, leaf));
    assert.equal(document.languageId, 'pem');
    const symbols = await execute<vscode.DocumentSymbol[]>('vscode.executeDocumentSymbolProvider', document.uri);
    assert.deepEqual(
      symbols.map(({ name, range }) => [name, range.start.line]),
      [
        ['Private key', 0],
        ['www.example.com', 5],
      ],
    );
    await eventually(async () => {
      const folds = await execute<vscode.FoldingRange[]>('vscode.executeFoldingRangeProvider', document.uri);
      assert.deepEqual([folds.length, folds[0].start, folds[0].end], [2, 0, 4]);
    });
  });

  it('compares the leaves of two chains field by field', async () => {
    const renewed = makeLeaf(intermediate, { names: ['www.example.com', 'shop.example.com'], key: leaf.key });
    const folder = workspaceFolder({ 'old.pem': bundle(leaf, intermediate), 'new.der': renewed.der });
    const uris = ['old.pem', 'new.der'].map((name) => vscode.Uri.joinPath(folder, name));
    await execute('certscope.compare', uris[0], uris);
    const { label, input } = await eventually(() => {
      const tab = vscode.window.tabGroups.activeTabGroup.activeTab!;
      assert.ok(tab.input instanceof vscode.TabInputTextDiff);
      return { label: tab.label, input: tab.input };
    });
    assert.equal(label, 'old.pem ↔ new.der');
    const linesOf = async (uri: vscode.Uri) => (await vscode.workspace.openTextDocument(uri)).getText().split('\n');
    const [before, after] = [await linesOf(input.original), await linesOf(input.modified)];
    const added = after.filter((line) => !before.includes(line)).map((line) => line.trim());
    assert.ok(added.includes('DNS: shop.example.com'));
    assert.ok(!added.some((line) => /^(Subject|Issuer|Key pin|Point)/.test(line)), added.join('\n'));
  });
});
