import { read } from '../../../src/read/read';

export const base64 = (content) => Buffer.from(content).toString('base64');
export const linesOf = (pem) => pem.trimEnd().split('\n');
export const indent = (text, margin) => text.replace(/^(?=.)/gm, margin);
export const escaped = (text) => text.replaceAll('\n', '\\n');
export const wrapped = (text, width, joint = '\n') => text.match(new RegExp(`.{1,${width}}`, 'g')).join(joint);

export const readAny = (content, options = {}) => read(Buffer.from(content), options);

/** The DER of each certificate as base64, and the kind or the failure of anything else. */
export const contents = ({ entries }) =>
  entries.map(({ content }) => (content.kind === 'certificate' ? base64(content.der) : (content.code ?? content.kind)));

export const expected = (...fixtures) => fixtures.map((each) => (each.der ? base64(each.der) : each));
