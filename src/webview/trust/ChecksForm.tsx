import type { VNode } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import type { Checks } from '../../editor/trust/messages';
import type { Profile } from '../../trust/profile';
import { Button } from '../components';
import { call } from './call';
import { Chip } from './Chip';
import { fileName } from './words';

const PROFILE_NAMES: Record<Profile, string> = {
  'tls-server': 'A TLS server',
  'tls-client': 'A TLS client',
  rfc5280: 'Anything (RFC 5280 alone)',
};

/** People paste URLs, and addresses with a port. */
function hostIn(text: string): string | undefined {
  const authority = text.trim().replace(/^[a-z][\w+.-]*:\/\/([^/?#]*).*/is, '$1');
  return authority.replace(/^([^:]+|\[.*\]):\d+$/, '$1') || undefined;
}

export function ChecksForm({ checks, onChange }: { checks: Checks; onChange: (next: Checks) => void }): VNode {
  const { key, roots = [], onlyRoots = false, profile = '', strict = false } = checks;
  const change = (part: Checks): void => onChange({ ...checks, ...part });
  const hostField = useRef<HTMLInputElement>(null);
  useEffect(() => hostField.current?.focus(), []);

  const files = (role: 'roots' | 'crls', title: string): VNode => {
    const chosen = checks[role] ?? [];
    const set = (paths: string[]): void =>
      change({ [role]: [...new Set(paths)], ...(role === 'roots' && !paths.length && { onlyRoots: false }) });
    return (
      <>
        {chosen.map((path) => (
          <Chip text={fileName(path)} title={path} onRemove={() => set(chosen.filter((other) => other !== path))} />
        ))}
        <Button onClick={async () => set([...chosen, ...(await call('trustChooseFiles', role))])}>{title}</Button>
      </>
    );
  };
  return (
    <div class="trust-checks" role="group" aria-label="What to check">
      <label for="host">Host name</label>
      <div>
        <input
          id="host"
          ref={hostField}
          class="trust-input wide"
          placeholder="Optional: www.example.com or an IP address"
          spellcheck={false}
          onInput={({ currentTarget }) => change({ host: hostIn(currentTarget.value) })}
        />
      </div>
      <span>Private key</span>
      <div>
        {key === undefined ? (
          <Button onClick={async () => change({ key: (await call('trustChooseFiles', 'key'))[0] })}>
            Choose a key…
          </Button>
        ) : (
          <Chip text={fileName(key)} title={key} onRemove={() => change({ key: undefined })} />
        )}
      </div>
      <span>Roots</span>
      <div>
        {files('roots', 'Add roots…')}
        {roots.length ? (
          <label>
            <input type="checkbox" checked={onlyRoots} onChange={() => change({ onlyRoots: !onlyRoots })} />
            Trust only these
          </label>
        ) : (
          <span class="muted">Beside those of Mozilla, this system, your settings and this workspace</span>
        )}
      </div>
      <span>Revocation</span>
      <div>{files('crls', 'Add CRLs…')}</div>
      <label for="profile">Used by</label>
      <div>
        <select
          id="profile"
          class="trust-input"
          value={profile}
          onChange={({ currentTarget }) =>
            change({ profile: (currentTarget.value || undefined) as Profile | undefined })
          }
        >
          <option value="">What the certificate says</option>
          {Object.entries(PROFILE_NAMES).map(([value, name]) => (
            <option value={value}>{name}</option>
          ))}
        </select>
        <label>
          <input type="checkbox" checked={strict} onChange={() => change({ strict: !strict })} />
          Strict: conformance notes are errors
        </label>
      </div>
    </div>
  );
}
