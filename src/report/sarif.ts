import type { Finding, Severity } from '../base/finding';
import type { Location } from '../base/location';
import { hexDigest } from '../crypto/digest';
import { RULES } from '../rules/catalog';

const LEVELS: Record<Severity, string> = { error: 'error', warning: 'warning', info: 'note' };

function uriOf(path: string): string {
  // A lone surrogate, which a name on Windows may hold, cannot be encoded.
  return Buffer.from(path).toString().split('/').map(encodeURIComponent).join('/');
}

/** SARIF 2.1.0 section 3.11.6: square brackets would start a link. */
function messageOf(text: string): { text: string } {
  return { text: text.replace(/[[\]]/g, '\\$&') };
}

function locationOf({ path, span, alias, members = [] }: Location): object {
  const name = members.join('!/') + (alias === undefined ? '' : `#${alias}`);
  const region = span && {
    startLine: span.from.line + 1,
    startColumn: span.from.character + 1,
    endLine: span.to.line + 1,
    endColumn: span.to.character + 1,
  };
  return {
    physicalLocation: { artifactLocation: { uri: uriOf(path), uriBaseId: '%SRCROOT%' }, region },
    logicalLocations: name ? [{ fullyQualifiedName: name }] : undefined,
  };
}

/** A SARIF 2.1.0 log. Paths must be relative; a finding with a `reason` is one that the project ignores. */
export function sarifOf(findings: readonly (Finding & { host?: string; reason?: string })[], version: string): object {
  const ids = [...new Set(findings.map(({ rule }) => rule))].sort();
  const rules = ids.map((id) => {
    const { summary = id, severity = 'warning', source } = RULES[id] ?? {};
    const help = source ? `${summary} See ${source}.` : summary;
    return {
      id,
      shortDescription: { text: summary },
      help: { text: help },
      defaultConfiguration: { level: LEVELS[severity] },
    };
  });
  const results = findings.map(({ rule, severity, message, location, subject, host, related, reason }) => {
    // It stays the same while lines move and days pass.
    const identity = [rule, location.path, location.members, location.alias, subject, host].join('\n');
    return {
      ruleId: rule,
      ruleIndex: ids.indexOf(rule),
      level: LEVELS[severity],
      message: messageOf(message),
      locations: [locationOf(location)],
      relatedLocations: related?.map((other, id) => ({
        id,
        ...locationOf(other.location),
        message: messageOf(other.message),
      })),
      partialFingerprints: { 'certscope/v1': hexDigest('sha256', Buffer.from(identity)) },
      suppressions: reason === undefined ? [] : [{ kind: 'external', justification: reason }],
    };
  });
  return {
    $schema: 'https://json.schemastore.org/sarif-2.1.0.json',
    version: '2.1.0',
    runs: [{ tool: { driver: { name: 'Certscope', version, rules } }, columnKind: 'utf16CodeUnits', results }],
  };
}
