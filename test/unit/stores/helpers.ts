import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { readBinary } from '../../../src/read/binary';
import { readLegacyEncrypted } from '../../../src/read/keys';
import { openssl, run, scratch } from '../../support';

export const words = (line) => line.split(' ').filter(Boolean);
export const sha256 = (bytes) => createHash('sha256').update(bytes).digest('hex');
export const body = (pem) => Buffer.from(pem.replace(/-----.*-----|.*:.*/g, ''), 'base64');
export const LEGACY = words('-provider legacy -provider default');

/** Reads bytes, or one PEM block. */
export async function open(input, options = {}) {
  if (typeof input !== 'string') return readBinary(input, options);
  const [, label] = /BEGIN (.*?)-----/.exec(input);
  const [, dekInfo] = /DEK-Info: (.*)/.exec(input) ?? [];
  if (!dekInfo) return readBinary(body(input), options, label);
  return { entries: [await readLegacyEncrypted(label, dekInfo, body(input), options)], remarks: [] };
}

export async function only(input, ...passwords) {
  const { entries } = await open(input, { passwords });
  if (entries.length !== 1) throw new Error(`Expected one entry, and got ${outline({ entries })}`);
  return entries[0];
}

/** `private-key web`, `damaged`: each entry's kind or failure, and its alias. */
export const outline = ({ entries }) =>
  entries.map(({ content, place }) => [content.code ?? content.kind, place.alias].filter(Boolean).join(' '));

export const rules = ({ remarks }) => remarks.map(({ rule }) => rule);

/** The SHA-256 of the SubjectPublicKeyInfo that openssl writes for a private key. */
export const spkiOf = (key) =>
  sha256(
    openssl(words(`pkey -pubout -outform DER -inform ${typeof key === 'string' ? 'PEM' : 'DER'}`), { input: key })
      .bytes,
  );

export function flipped(bytes, at, mask = 1) {
  const copy = Buffer.from(bytes);
  copy[at < 0 ? copy.length + at : at] ^= mask;
  return copy;
}

/** Replaces the first occurrence of some hex by other hex. */
export function patched(bytes, from, to) {
  const at = bytes.indexOf(from, 0, 'hex');
  if (at < 0) throw new Error(`${from} is not there`);
  return Buffer.concat([bytes.subarray(0, at), Buffer.from(to, 'hex'), bytes.subarray(at + from.length / 2)]);
}

export function sshKey(type, args = [], password = '') {
  const path = join(scratch(), 'id');
  run('ssh-keygen', ['-q', '-t', type, '-N', password, '-C', 'a comment', '-f', path, ...args]);
  const line = readFileSync(`${path}.pub`, 'utf8');
  return { path, pem: readFileSync(path, 'utf8'), blob: Buffer.from(line.split(' ')[1], 'base64') };
}

/** The wire form of a user's certificate. */
export function sshCertificate() {
  const [authority, user] = [sshKey('ecdsa'), sshKey('ed25519')];
  run('ssh-keygen', ['-s', authority.path, ...words('-I id -n root -O force-command=true'), `${user.path}.pub`]);
  return Buffer.from(readFileSync(`${user.path}-cert.pub`, 'utf8').split(' ')[1], 'base64');
}

/** A request, and the issuer's answer that the certificate was revoked on 2 January 2026. */
export function ocspExchange(issuer, certificate) {
  const row = `R\t491231235959Z\t260102000000Z,keyCompromise\t${certificate.serial}\tunknown\t/CN=x\n`;
  const cwd = scratch({ index: row });
  const signer = `-CA ${issuer.path} -rsigner ${issuer.path} -rkey ${issuer.key.path}`;
  openssl(words(`ocsp -issuer ${issuer.path} -cert ${certificate.path} -reqout request`), { cwd });
  openssl(words(`ocsp -index index ${signer} -ndays 7 -reqin request -respout response`), { cwd });
  return { request: readFileSync(join(cwd, 'request')), response: readFileSync(join(cwd, 'response')) };
}

/** Runs keytool on one store, once for each command. */
export function keystore(type, password, ...commands) {
  const path = join(scratch(), 'store');
  const common = [
    '-J-XX:TieredStopAtLevel=1',
    '-noprompt',
    '-storetype',
    type,
    '-keystore',
    path,
    '-storepass',
    password,
  ];
  for (const command of commands) run('keytool', [...command, ...common]);
  return readFileSync(path);
}

export const keyPair = (alias, ...more) => [
  ...words(`-genkeypair -keyalg EC -alias ${alias} -dname CN=${alias}`),
  ...more,
];
