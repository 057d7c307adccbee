import type { Command } from 'commander';
import { addCommand, contextFor, type SharedOptions, sourcesFor } from '../options';
import { printJson } from '../output';

export function register(program: Command): void {
  addCommand(program, 'inspect', {
    description: 'show what is in files, and what is wrong with it',
    examples: ['certscope inspect fullchain.pem'],
    passwords: true,
    at: true,
  })
    .argument('<file...>', 'any certificate, key or store file; - is standard input')
    .action(async (files: string[], options: SharedOptions) => {
      const { load } = await import('../../engine/load');
      const { objectJson } = await import('../../report/object-json');
      const { isObject } = await import('../../read/entry');
      const context = await contextFor(options);
      const reports = [];
      for (const source of await sourcesFor(files)) {
        const { entries } = await load(source, context);
        const objects = entries.flatMap(({ content, ...entry }) =>
          isObject(content) ? [objectJson({ content, ...entry }, 'rfc4514')] : [],
        );
        reports.push({ path: source.path, objects, findings: [] });
      }
      printJson({ files: reports });
    });
}
