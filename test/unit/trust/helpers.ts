import { contextFor } from '../../../src/cli/options';
import { verify, type VerifyRequest } from '../../../src/engine/verify-files';
import type { Verification } from '../../../src/report/trust';
import { attempt, bundle, type Fixture, scratchFile } from '../../support';

export interface Case extends Omit<VerifyRequest, 'source' | 'roots' | 'intermediates' | 'crls' | 'responses'> {
  leaf: Fixture;
  roots: Fixture[];
  intermediates?: Fixture[];
  crls?: Fixture[];
  responses?: { path: string }[];
}

const sources = (fixtures: { path: string }[] = []) => fixtures.map(({ path }) => ({ path }));

export function requestOf({ leaf, roots, intermediates, crls, responses, ...criteria }: Case): VerifyRequest {
  return {
    ...{ source: { path: leaf.path }, defaultRoots: false, ...criteria },
    ...{
      roots: sources(roots),
      intermediates: sources(intermediates),
      crls: sources(crls),
      responses: sources(responses),
    },
  };
}

export const verified = async (given: Case): Promise<Verification> => verify(requestOf(given), await contextFor({}));

export const rulesOf = ({ findings }: Verification, severity = 'error') => [
  ...new Set(findings.filter((it) => it.severity === severity).map(({ rule }) => rule)),
];

export const routesOf = ({ paths }: Verification) =>
  paths.map(({ valid, steps }) => `${valid ? 'valid' : 'invalid'}: ${steps.map(({ label }) => label).join(' < ')}`);

export function opensslAccepts({ leaf, roots, intermediates, crls }: Case, args: string[] = []): boolean {
  const file = (flag: string, parts?: Fixture[]) =>
    parts?.length ? [flag, scratchFile('f.pem', bundle(...parts))] : [];
  const files = [...file('-trusted', roots), ...file('-untrusted', intermediates), ...file('-CRLfile', crls)];
  const { status, stderr } = attempt('openssl', ['verify', ...files, ...args, leaf.path]);
  if (status !== 0 && status !== 2) throw new Error(stderr);
  return status === 0;
}

/** The same fixture with other bytes, which no longer fit its signature unless they lie outside the signed part. */
export function altered<T extends Fixture>(fixture: T, change: (der: Buffer) => Uint8Array | void): T {
  const copy = Buffer.from(fixture.der);
  const der = Buffer.from(change(copy) ?? copy);
  const pem = fixture.pem.replace(/(?<=-----\n)[^-]+/, der.toString('base64').replace(/.{1,64}/g, '$&\n'));
  return { ...fixture, der, pem, path: scratchFile('altered.pem', pem) };
}

export const forged = <T extends Fixture>(fixture: T): T => altered(fixture, (der) => void (der[der.length - 1] ^= 1));
