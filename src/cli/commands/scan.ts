import { resolve } from 'node:path';
import { type Command, Option } from 'commander';
import { version } from '../../../package.json';
import { plural } from '../../base/text';
import type { Context } from '../../engine/context';
import type { ScanReport } from '../../engine/scan/report';
import { findingJson } from '../../report/finding';
import { addCommand, contextFor, pathFor, repeated, type SharedOptions } from '../options';
import { print, printFindings, printJson, styled } from '../output';
import { addKeepOptions, keepingScans, type KeepOptions } from '../watch/scan';

interface ScanOptions extends SharedOptions, KeepOptions {
  format: 'text' | 'json' | 'sarif' | 'csv';
  failOn: 'error' | 'warning';
  info?: boolean;
  config?: string;
  exclude?: string[];
  roots?: string[];
}

export function register(program: Command): void {
  const command = addCommand(program, 'scan', {
    description: 'find what would break among the certificates, keys and server configurations of a folder',
    examples: [
      'certscope scan',
      'certscope scan deploy --fail-on warning',
      'certscope scan --format sarif > certscope.sarif',
      'certscope scan --format csv > inventory.csv',
      'certscope scan --at 2030-06-01',
      'certscope scan /etc/nginx --save before --metrics-file certscope.prom',
    ],
    passwords: true,
    at: true,
  })
    .argument('[dir]', 'the folder to scan', '.')
    .addOption(
      new Option('--format <format>', 'csv lists every object')
        .choices(['text', 'json', 'sarif', 'csv'])
        .default('text'),
    )
    .addOption(
      new Option('--fail-on <severity>', 'the least that gives exit status 2')
        .choices(['error', 'warning'])
        .default('error'),
    )
    .option('--info', 'show info in text and SARIF too')
    .option('--config <file>', 'in place of .certscope.json')
    .option('--exclude <pattern>', 'leave out what matches, as in .gitignore (may be repeated)', repeated)
    .option('--roots <file>', 'trust these roots too (may be repeated)', repeated);
  addKeepOptions(command).action((dir: string, options: ScanOptions) =>
    keepingScans(absolute(dir), options, (signal) => run(dir, options, signal)),
  );
}

const absolute = (argument: string): string => pathFor(resolve(argument));

async function run(dir: string, options: ScanOptions, signal: AbortSignal): Promise<Context> {
  const [{ scanOnce }, { reportOf }] = await Promise.all([
    import('../../engine/scan/once'),
    import('../../engine/scan/report'),
  ]);
  const { config, exclude = [], roots = [] } = options;
  const path = absolute(dir);
  const given = { severities: {}, expiry: {}, exclude, roots: roots.map(absolute) };
  const request = { path, options: given, isTrusted: true, projectFile: config && absolute(config) };
  const context = await contextFor(options, { signal });
  const report = reportOf(await scanOnce(request, context), path);
  await printReport(report, options);
  const { errors, warnings } = report.summary;
  if (errors || (warnings && options.failOn === 'warning')) process.exitCode = 2;
  return context;
}

async function printReport(report: ScanReport, { json, format, info }: ScanOptions): Promise<void> {
  const { summary, findings, ignored } = report;
  const isShown = ({ severity }: { severity: string }): boolean => info === true || severity !== 'info';
  if (format === 'csv') {
    process.stdout.write((await import('../../report/csv')).csvOf(report.inventory()));
  } else if (format === 'sarif') {
    printJson((await import('../../report/sarif')).sarifOf([...findings, ...ignored].filter(isShown), version));
  } else if (format === 'json' || json) {
    const reasoned = ignored.map((finding) => ({ ...findingJson(finding), reason: finding.reason }));
    printJson({
      summary,
      findings: findings.map((it) => ({ ...findingJson(it), subject: it.subject })),
      ignored: reasoned,
    });
  } else {
    const shown = findings.filter(isShown);
    printFindings(shown);
    print(...(shown.length ? [''] : []), summaryLine(summary, info));
  }
}

function summaryLine(
  { files, certificates, errors, warnings, infos, ignored }: ScanReport['summary'],
  showsInfo = false,
): string {
  const verdict =
    errors || warnings
      ? styled(errors ? 'red' : 'yellow', `${plural(errors, 'error')} and ${plural(warnings, 'warning')}`)
      : styled('green', 'No problems');
  const unseen = [
    infos && !showsInfo ? ` Add --info for ${plural(infos, 'note')}.` : '',
    ignored ? ` ${plural(ignored, 'finding is', 'findings are')} ignored.` : '',
  ];
  return `${verdict} among ${plural(certificates, 'certificate')} in ${plural(files, 'file')}.${styled('dim', unseen.join(''))}`;
}
