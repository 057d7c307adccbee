import type { VNode } from 'preact';
import type { Change } from '../../../catalog/compare';
import { Button, Icon, localDate } from '../../components';
import { open, placesText } from './call';

const KINDS: Record<Change['change'], [heading: string, icon: string, status: string]> = {
  replaced: ['Replaced', 'arrow-swap', 'info'],
  added: ['Added', 'diff-added', 'ok'],
  removed: ['Removed', 'diff-removed', 'error'],
  changed: ['Moved, or with other findings', 'diff-modified', 'warning'],
};

const MOST_SHOWN = 300;

export function Changes({ changes }: { changes: Change[] }): VNode {
  return (
    <>
      {Object.entries(KINDS).map(([kind, [heading, icon, status]]) => {
        const own = changes.filter(({ change }) => change === kind);
        if (!own.length) return undefined;
        return (
          <section>
            <h2>
              {heading}
              <span class="badge">{own.length}</span>
            </h2>
            <ul class="events">
              {own.slice(0, MOST_SHOWN).map(({ entry, details }) => (
                <li>
                  <span class={`status-${status}`}>
                    <Icon name={icon} />
                  </span>
                  <div>
                    {entry.places[0]?.path ? (
                      <Button look="link" onClick={() => open(entry)}>
                        {entry.title}
                      </Button>
                    ) : (
                      entry.title
                    )}{' '}
                    <span class="muted">
                      {entry.notAfter === undefined ? entry.subtitle : `until ${localDate(entry.notAfter)}`} ·{' '}
                      {placesText(entry)}
                    </span>
                    {details.map((detail) => (
                      <p>{detail}</p>
                    ))}
                  </div>
                </li>
              ))}
            </ul>
            {own.length > MOST_SHOWN && <p class="muted">And {own.length - MOST_SHOWN} more. The filter finds them.</p>}
          </section>
        );
      })}
    </>
  );
}
