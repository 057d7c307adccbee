import type { Finding, Fix } from '../base/finding';
import { objectId } from '../model/object';
import { entriesOf } from '../read/entry';
import { type Git, ignoreLineFor } from '../workspace/git';
import { childOf, isWithin, relativePath } from '../workspace/paths';
import { isBare, type ScannedFile } from '../workspace/scanned-file';
import { WORKSPACE_RULES } from './workspace-rules';

/** `root` is the workspace folder: a fix edits nothing above it. */
export async function checkGit(file: ScannedFile, root: string, git: Git): Promise<Finding[]> {
  const { path } = file;
  const keys = entriesOf(file.entries, 'private-key').filter(({ protection }) => !protection);
  const status = keys.length ? await git.statusOf(path) : undefined;
  // A manifest or a program that embeds a key is meant to be committed, and is reported once it is.
  const isKeyFile = isBare(file);
  if (!status || (!status.isTracked && (status.isIgnored || !isKeyFile))) return [];

  const folder = isWithin(status.top, root) ? status.top : root;
  const line = ignoreLineFor(relativePath(folder, path));
  const fix: Fix = status.isIgnored
    ? { kind: 'command', title: 'Stop tracking the key', command: 'untrack', target: { path } }
    : {
        kind: 'append-line',
        title: `Add the key to .gitignore${status.isTracked ? ' and stop tracking it' : ''}`,
        path: childOf(folder, '.gitignore'),
        line,
        untrack: status.isTracked ? path : undefined,
      };
  const rule = status.isTracked ? 'key-in-git' : 'key-not-ignored';
  const message = status.isTracked
    ? 'Git tracks this unencrypted private key, so all who can read the repository have it. Keep it out of git, and replace it if it was ever pushed.'
    : 'No .gitignore lists this unencrypted private key, so “git add” may take it.';
  return keys.map(({ content, place }) => ({
    rule,
    severity: WORKSPACE_RULES[rule].severity,
    message,
    location: { ...place, path },
    subject: objectId(content),
    fixes: isKeyFile ? [fix] : [],
  }));
}
