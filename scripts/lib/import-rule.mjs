// The ESLint rule that keeps the layers of src/ apart.
import { dirname, relative, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';

const source = fileURLToPath(new URL('../../src', import.meta.url));

/** Lowest first. A folder imports only from those before it. */
const layers =
  'base asn1 crypto model read trust write workspace net rules catalog report engine editor webview cli'.split(' ');

const soleImporters = new Map([
  ['node:crypto', 'crypto'],
  ['crypto', 'crypto'],
  ['vscode', 'editor'],
]);

const folderOf = (path) => relative(source, path).split(sep)[0];

function objection(file, specifier, typesOnly) {
  const from = folderOf(file);
  if (!layers.includes(from)) return `src/${from} is not one of the layers: ${layers.join(', ')}.`;
  if (!specifier.startsWith('.')) {
    const importer = soleImporters.get(specifier);
    if (importer && importer !== from) return `Only src/${importer} imports ${specifier}.`;
    if (from === 'webview' && specifier.startsWith('node:') && !typesOnly) return 'A page cannot use Node.';
    return undefined;
  }
  const to = folderOf(resolve(dirname(file), specifier));
  if (to === from || to === '..') return undefined;
  const above = layers.indexOf(to) > layers.indexOf(from);
  if (above || (from === 'cli' && ['editor', 'webview'].includes(to))) return `src/${from} may not import src/${to}.`;
  if (from === 'webview' && !typesOnly) return `A page imports only types from src/${to}: use "import type".`;
  return undefined;
}

export const importRule = {
  meta: { type: 'problem', schema: [] },
  create(context) {
    function check(node) {
      const specifier = node.source?.value;
      if (typeof specifier !== 'string') return;
      const typesOnly = node.importKind === 'type' || node.exportKind === 'type' || node.type === 'TSImportType';
      const message = objection(context.filename, specifier, typesOnly);
      if (message) context.report({ node: node.source, message });
    }
    return { 'ImportDeclaration, ImportExpression, TSImportType, ExportNamedDeclaration, ExportAllDeclaration': check };
  },
};
