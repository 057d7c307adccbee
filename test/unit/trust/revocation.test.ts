import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import {
  type CertificateFixture,
  type CrlOptions,
  daysFromNow,
  makeChain,
  makeCrl,
  makeIntermediate,
  makeLeaf,
  openssl,
  scratch,
} from '../../support';
import { type Case, forged, opensslAccepts, rulesOf, verified } from './helpers';

const URL = 'http://crl.example.com/1.crl';
const { root, intermediate, leaf } = makeChain({ extensions: { crlDistributionPoints: `URI:${URL}` } });
const base: Case = { leaf, intermediates: [intermediate], roots: [root] };
const statusOf = async (given: Partial<Case>) =>
  (await verified({ ...base, ...given })).paths[0].steps[0].revocation?.status;

describe('CRLs', () => {
  const crl = (options?: CrlOptions) => makeCrl(intermediate, options);
  const scoped = (lines: string, options?: CrlOptions) =>
    crl({ ...options, extensions: { issuingDistributionPoint: 'critical,@scope' }, sections: `[scope]\n${lines}` });
  const delta = (reason: string) =>
    crl({
      number: 2,
      thisUpdate: -0.5,
      revoked: [{ ...leaf, reason }],
      extensions: { '2.5.29.27': 'critical,DER:020101' },
    });
  const [SOME, OTHERS] = [
    'keyCompromise,CACompromise',
    'affiliationChanged,superseded,cessationOfOperation,certificateHold,privilegeWithdrawn,AACompromise',
  ];
  const empty = crl();

  test.each([
    ['an empty CRL', () => [empty], 'good'],
    ['a CRL that lists it', () => [crl({ revoked: [leaf] })], 'revoked'],
    ['a forged CRL that lists it', () => [forged(crl({ revoked: [leaf] }))], 'undetermined'],
    ['a stale CRL', () => [crl({ thisUpdate: -9, nextUpdate: -2 })], 'undetermined'],
    ['a CRL from the future', () => [crl({ thisUpdate: 2 })], 'undetermined'],
    ["another CA's CRL with its serial", () => [makeCrl(root, { revoked: [leaf] })], 'undetermined'],
    ['an unknown critical extension', () => [crl({ extensions: { '1.2.3.4': 'critical,DER:0500' } })], 'undetermined'],
    ['its partition', () => [scoped(`fullname = URI:${URL}`)], 'good'],
    ['another partition', () => [scoped('fullname = URI:http://crl.example.com/2.crl')], 'undetermined'],
    ['a CRL of CAs', () => [scoped('onlyCA = TRUE')], 'undetermined'],
    ['some reasons', () => [scoped(`onlysomereasons = ${SOME}`)], 'undetermined'],
    ['all reasons in two CRLs', () => [SOME, OTHERS].map((reasons) => scoped(`onlysomereasons = ${reasons}`)), 'good'],
  ])('agrees with openssl on %s', async (_, make, status) => {
    const crls = make();
    expect(await statusOf({ crls })).toBe(status);
    expect(opensslAccepts({ ...base, crls }, ['-crl_check', '-extended_crl'])).toBe(status === 'good');
  });

  test('a delta CRL revokes, lifts a hold, and settles nothing without its base', async () => {
    expect(await statusOf({ crls: [empty, delta('keyCompromise')] })).toBe('revoked');
    const held = crl({ revoked: [{ ...leaf, reason: 'certificateHold' }] });
    expect(await statusOf({ crls: [held] })).toBe('revoked');
    expect(await statusOf({ crls: [held, delta('removeFromCRL')] })).toBe('good');
    expect(await statusOf({ crls: [delta('removeFromCRL')] })).toBe('undetermined');
  });

  test('an indirect CRL counts where its signer has a valid path', async () => {
    const signer = makeIntermediate(root, { subject: 'CRL Signer' });
    const sections = `[point]\nfullname = URI:${URL}\nCRLissuer = dirName:signer\n[signer]\nCN = CRL Signer`;
    const delegating = makeLeaf(intermediate, { extensions: { crlDistributionPoints: 'point' }, sections });
    const crls = [
      makeCrl(signer, {
        extensions: { issuingDistributionPoint: 'critical,@scope' },
        sections: '[scope]\nindirectCRL = TRUE',
      }),
    ];
    expect(await statusOf({ leaf: delegating, crls, intermediates: [intermediate, signer] })).toBe('good');
    expect(await statusOf({ leaf: delegating, crls, intermediates: [intermediate, forged(signer)] })).toBe(
      'undetermined',
    );
  });

  test('a revoked intermediate is named, with the reason', async () => {
    const crls = [makeCrl(root, { revoked: [{ ...intermediate, reason: 'CACompromise' }] })];
    expect((await verified({ ...base, crls })).verdict.text).toMatch(
      /Test Intermediate was revoked on .* \(cACompromise\)/,
    );
  });

  test('undetermined is a warning where a CRL was of no use, and an error when asked', async () => {
    const crls = [forged(empty)];
    const lenient = await verified({ ...base, crls });
    expect([lenient.valid, rulesOf(lenient, 'warning')]).toEqual([true, ['revocation-unknown']]);
    expect(rulesOf(await verified({ ...base, crls, strict: true }))).toEqual(['revocation-unknown']);
    expect((await verified({ ...base, crls: [empty], strict: true })).findings).toEqual([]);
    expect((await verified({ ...base, crls: [empty], requireRevocation: true })).verdict.text).toContain(
      'Whether Test Intermediate is revoked',
    );
  });
});

describe('OCSP responses', () => {
  function response(state: 'V' | 'R' | 'absent', signer: CertificateFixture, args = ['-ndays', '3']) {
    const row = `${state}\t491231235959Z\t${state === 'R' ? '200101000000Z,keyCompromise' : ''}\t${leaf.serial}\tunknown\t/CN=x\n`;
    const cwd = scratch({ index: state === 'absent' ? '' : row });
    const ask = ['-issuer', intermediate.path, '-cert', leaf.path, '-no_nonce'];
    const answer = ['-index', 'index', '-CA', intermediate.path, '-rsigner', signer.path, '-rkey', signer.key.path];
    openssl(['ocsp', ...ask, '-reqout', 'request.der'], { cwd });
    openssl(['ocsp', ...answer, ...args, '-reqin', 'request.der', '-respout', 'response.der'], { cwd });
    return { path: join(cwd, 'response.der') };
  }
  const responder = (issuer: CertificateFixture, extendedKeyUsage = 'OCSPSigning') =>
    makeLeaf(issuer, { subject: 'Responder', extensions: { extendedKeyUsage } });

  test.each([
    ['good, from the issuer', () => response('V', intermediate), 'good'],
    ['revoked, from the issuer', () => response('R', intermediate), 'revoked'],
    ['unknown', () => response('absent', intermediate), 'undetermined'],
    ['from a delegate, named by its key', () => response('R', responder(intermediate), ['-resp_key_id']), 'revoked'],
    [
      'from a certificate that is no delegate',
      () => response('R', responder(intermediate, 'serverAuth')),
      'undetermined',
    ],
    ["from another CA's delegate", () => response('V', responder(root)), 'undetermined'],
  ])('%s', async (_, make, status) => {
    expect(await statusOf({ responses: [make()] })).toBe(status);
  });

  test('a good answer goes out of date, and never outweighs a CRL that revokes', async () => {
    const responses = [response('V', intermediate)];
    expect(await statusOf({ responses, at: daysFromNow(4).getTime() })).toBe('undetermined');
    expect(await statusOf({ responses, crls: [makeCrl(intermediate, { revoked: [leaf] })] })).toBe('revoked');
  });
});
