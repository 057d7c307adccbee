import type { Command } from 'commander';
import { CertscopeError } from '../../base/error';
import type { Source } from '../../base/files';
import { printable } from '../../base/text';
import type { Inspection } from '../../engine/inspect';
import { isObject } from '../../read/entry';
import { findingJson, locationText } from '../../report/finding';
import { addCommand, contextFor, type SharedOptions, sourcesFor } from '../options';
import {
  exitByFindings,
  fieldLines,
  print,
  printError,
  printFindings,
  printJson,
  STATUS_STYLES,
  styled,
} from '../output';

export function register(program: Command): void {
  addCommand(program, 'inspect', {
    description: 'show what is in files, and what is wrong with it',
    examples: [
      'certscope inspect fullchain.pem',
      'certscope inspect --password-file password.txt store.p12',
      'kubectl get secret web-tls -o yaml | certscope inspect --json -',
    ],
    passwords: true,
    at: true,
  })
    .argument('<file...>', 'any certificate, key or store file; - is standard input')
    .action(async (files: string[], options: SharedOptions) => inspectSources(await sourcesFor(files), options));
}

export async function inspectSources(sources: readonly Source[], options: SharedOptions): Promise<void> {
  const { inspectionOf } = await import('../../engine/inspect');
  const { whyNothing } = await import('../../engine/load');
  const context = await contextFor(options);
  const inspections: Inspection[] = [];
  // A file that cannot be read hides none of the others.
  const failures: CertscopeError[] = [];
  for (const source of sources) {
    try {
      const inspection = await inspectionOf(source, context);
      inspections.push(inspection);
      if (!options.json) await printTree(inspection);
      const { reading } = inspection;
      if (!reading.entries.some(({ content }) => isObject(content)) && !hasError(inspection)) {
        throw whyNothing(source.path, reading, 'certificate, key or store', context);
      }
    } catch (error) {
      if (!(error instanceof CertscopeError)) throw error;
      failures.push(error);
    }
  }
  if (options.json) {
    const { objectJson } = await import('../../report/object-json');
    const reports = inspections.map(({ path, reading, findings }) => ({
      path,
      objects: reading.entries.flatMap((entry) =>
        isObject(entry.content) ? objectJson(entry.content, entry, context.settings.nameOrder) : [],
      ),
      findings: findings.map(findingJson),
    }));
    printJson({ files: reports });
  }
  failures.forEach(printError);
  exitByFindings(inspections.flatMap(({ findings }) => findings));
}

function hasError({ findings }: Inspection): boolean {
  return findings.some(({ severity }) => severity === 'error');
}

async function printTree(inspection: Inspection): Promise<void> {
  const { path, reading, items, findings } = inspection;
  if (!items.length) return;
  print(`${styled('bold', printable(path))} ${styled('dim', `(${reading.format})`)}`, '');
  for (const { index, title, subtitle, place } of items) {
    const { verdict, fields, relatives } = await inspection.describe(index);
    const where = items.length > 1 ? locationText({ ...place, path }) : '';
    print(
      `${styled('bold', title)}  ${styled('dim', [subtitle, where].filter(Boolean).join(' · '))}`,
      `  ${styled(STATUS_STYLES[verdict.status], verdict.text)}`,
      ...relatives.filter(({ relation }) => relation === 'key').map((key) => `  Its key is in ${key.title}.`),
      fieldLines(fields).join('\n'),
      '',
    );
  }
  printFindings(findings);
}
