import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { inFolder } from './lib.mjs';

const FILES_IN_A_FOLDER = 100;
export const count = (number) => number.toLocaleString('en-US');
export const rulesOf = ({ stdout }) => JSON.parse(stdout).findings.map(({ rule }) => rule);

export function write(folder, name, content) {
  mkdirSync(dirname(join(folder, name)), { recursive: true });
  writeFileSync(join(folder, name), content);
  return name;
}

export const nameOf = (index, ending) => `part${Math.floor(index / FILES_IN_A_FOLDER)}/file${index}.${ending}`;

export const inWorkspace = (work) => inFolder((folder) => work(join(folder, 'workspace')));
