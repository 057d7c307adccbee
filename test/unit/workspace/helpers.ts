import { contextFor } from '../../../src/cli/options';
import { scanOnce } from '../../../src/engine/scan/once';
import { reportOf } from '../../../src/engine/scan/report';
import { optionsFrom } from '../../../src/workspace/options';
import { bundle, makeChain, makeLeaf, scratch } from '../../support';

export const { root, intermediate, leaf } = makeChain({
  names: ['www.example.com', 'example.com'],
  extensions: { extendedKeyUsage: 'serverAuth,clientAuth' },
});
export const stranger = makeLeaf(intermediate, { names: ['stranger.example.org'] });
export const expired = makeLeaf(intermediate, { names: ['old.example.com'], notAfter: -3 });
export const chainOf = (certificate) => bundle(certificate, intermediate);
export const AUTHORITIES = { 'pki/root-ca.crt': root.pem, 'pki/issuing-ca.crt': intermediate.pem };

export const base64 = (text) => Buffer.from(text).toString('base64');
export const indented = (text, width) => text.trimEnd().replace(/^/gm, ' '.repeat(width));

export const requestFor = (path, options = {}) => ({ path, options: optionsFrom(options), isTrusted: true });

export async function scanOf(folder, options = {}) {
  return scanOnce(requestFor(folder, options), await contextFor({}));
}

/** All findings in a folder, or in a new one with these files. */
export async function findingsIn(files, options = {}) {
  const folder = typeof files === 'string' ? files : scratch(files);
  return reportOf(await scanOf(folder, options), folder).findings;
}

export const briefly = ({ rule, location: { path, span } }) => `${rule} ${path}${span ? `:${span.from.line + 1}` : ''}`;

/** `key-mismatch nginx.conf:4` for each finding that reaches Problems. */
export async function alarmsIn(files, options = {}) {
  const findings = await findingsIn(files, options);
  return findings
    .filter(({ severity }) => severity !== 'info')
    .map(briefly)
    .sort();
}

export const within = (folder, files) =>
  Object.fromEntries(Object.entries(files).map(([path, content]) => [`${folder}/${path}`, content]));

const MARK = /‹([\w -]+)›/g;

/** Files in which `‹name›` marks a line: their content without the marks, and each mark's `path:line`. */
export function unmarked(marked) {
  const marks: { name: string; at: string }[] = [];
  const files = Object.entries(marked).map(([path, content]) => {
    if (typeof content !== 'string') return [path, content];
    for (const [index, line] of content.split('\n').entries()) {
      for (const [, names] of line.matchAll(MARK))
        marks.push(...names.split(' ').map((name) => ({ name, at: `${path}:${index + 1}` })));
    }
    return [path, content.replace(MARK, '')];
  });
  return { files: Object.fromEntries(files), marks };
}
