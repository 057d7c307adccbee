import { isBackup } from '../base/files';
import type { Location } from '../base/location';
import { isDocumentName, isForeignFolder } from './names';

// Where old and broken certificates lie on purpose. Findings there are info.

const FIXTURE_FOLDER =
  /^_{0,2}(?:tests?|testing|specs?|e2e|mocks?|snapshots|(?:\w+[-_])?fixtures?|(?:unit|integration|e2e|functional|android|jvm|common)[-_]?tests?|tests?[-_]?(?:data|certs?|certificates|keys?|resources|files|assets|vectors|cases|suites?|utils?|support)|fuzz|corpus)_{0,2}$/i;
/** As in `Shop.Tests` and `ShopTests`. In lower case it would be a domain. */
const TEST_PROJECT = /[.a-z]Tests$|\.Test$/;
/** Below these, `test` is a stage that something is deployed to. */
const STAGES = /^(?:overlays|envs?|environments|clusters|stages|inventory|inventories|group_vars)$/i;
const TEST_SOURCE =
  /[._-](?:test|spec|fixtures?)\.(?:[cm]?[jt]sx?|go|py|rb|exs|dart|cc?|cpp|rs|php)$|^(?:test_.*|conftest|tests)\.(?:py|rb|c|rs)$|[a-z\d](?:Tests?|IT|Spec)\.(?:java|kt|scala|groovy|cs|php|swift)$/;

const LEFTOVER = /\.(?:bak|backup|old|orig|save|rpmsave|dpkg-old|example|sample)$|~$/i;
/** What openssl and easy-rsa keep of all that a CA ever issued, and certbot of each renewal. */
const HISTORY =
  /(?:^|\/)(?:newcerts|certs_by_serial|pki\/(?:revoked|renewed|expired))\/|(?:^|\/)archive\/[^/]+\/(?:cert|chain|fullchain|privkey)\d+\.pem$/;
/** A signature stays good after its signer's certificate has expired. */
const SIGNATURE = /(?:^|\/)META-INF\/[^/]+\.(?:RSA|DSA|EC)$|\.p7s$|(?:^|\/)_CodeSignature\//i;
const PACKAGED_DEPENDENCY = /(?:^|\/)(?:BOOT|WEB)-INF\/lib\/|\.(?:whl|gem|nupkg|crate)$/;

export function isFixture(path: string): boolean {
  const folders = path.split('/');
  const name = folders.pop() ?? '';
  const isTests = (folder: string, index: number): boolean =>
    (FIXTURE_FOLDER.test(folder) || TEST_PROJECT.test(folder)) && !STAGES.test(folders[index - 1] ?? '');
  return folders.some(isTests) || TEST_SOURCE.test(name);
}

/** `path` is relative to the workspace folder. */
export function isQuietPath(path: string): boolean {
  return (
    isFixture(path) ||
    isDocumentName(path) ||
    isBackup(path) ||
    [LEFTOVER, HISTORY, SIGNATURE, PACKAGED_DEPENDENCY].some((pattern) => pattern.test(path))
  );
}

const PACKAGED_FOLDER = /^(?:build|dist|out|target)$/;

/** The same holds within an archive, and there for dependencies too. Build output is what archives are made of. */
export function isQuietMember({ members = [] }: Location): boolean {
  const isDependency = (folder: string): boolean => isForeignFolder(folder) && !PACKAGED_FOLDER.test(folder);
  return members.some((member) => isQuietPath(member) || member.split('/').slice(0, -1).some(isDependency));
}
