import type { Severity } from '../../base/finding';
import type { Location } from '../../base/location';
import type { InventoryItem } from '../../report/inventory';
import { relativePath } from '../../workspace/paths';
import type { ScanFinding } from './folder';
import { inventoryOf } from './inventory';
import type { Scan, Verdict } from './scan';

export interface ScanReport extends Verdict {
  summary: Record<
    'files' | 'certificates' | 'privateKeys' | 'deployments' | 'errors' | 'warnings' | 'infos' | 'ignored',
    number
  >;
  /** Soonest to expire first. */
  inventory: () => InventoryItem[];
}

/** The outcome of a scan, with paths relative to `folder` and no fixes: their edits may hold a private key. */
export function reportOf(scan: Scan, folder: string): ScanReport {
  const relative = (location: Location): Location => ({ ...location, path: relativePath(folder, location.path) });
  const portable = <F extends ScanFinding>(finding: F): F => ({
    ...finding,
    fixes: undefined,
    location: relative(finding.location),
    related: finding.related?.map((other) => ({ ...other, location: relative(other.location) })),
  });
  const verdicts = [...scan.verdicts].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, verdict]) => verdict);
  const findings = verdicts.flatMap((verdict) => verdict.findings).map(portable);
  const ignored = verdicts.flatMap((verdict) => verdict.ignored).map(portable);
  const count = (wanted: Severity): number => findings.filter(({ severity }) => severity === wanted).length;
  const end = ({ notAfter = Number.MAX_SAFE_INTEGER }: InventoryItem): number => notAfter;
  return {
    findings,
    ignored,
    summary: {
      files: scan.index.reads,
      certificates: new Set(scan.objects('certificate').map(({ value }) => value.sha256)).size,
      privateKeys: new Set(scan.objects('private-key').map(({ value }) => value.publicKey.identity)).size,
      deployments: scan.deployments.length,
      errors: count('error'),
      warnings: count('warning'),
      infos: count('info'),
      ignored: ignored.length,
    },
    inventory: () =>
      inventoryOf(scan)
        .items.map((item) => ({ ...item, locations: item.locations.map(relative), keys: item.keys.map(relative) }))
        .sort((a, b) => end(a) - end(b)),
  };
}
