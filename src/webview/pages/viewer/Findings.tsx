import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { ShownFinding } from '../../../engine/viewer/findings';
import type { Item } from '../../../report/view';
import { Button, StatusIcon } from '../../components';
import { call } from './call';
import { counted, type OpenFile } from './file';
import { PlaceLink } from './PlaceLink';

/** More would push the fields off the first screen. */
const SHOWN_AT_FIRST = 3;
const SHOWN_PER_CLICK = 100;

interface FindingsProps {
  file: OpenFile;
  /** The object on the page, whose findings come first. */
  item?: Item;
}

/** Every finding of the file: a click in Problems lands here, and VS Code does not say on which. */
export function Findings({ file, item }: FindingsProps): VNode | null {
  const [room, setRoom] = useState(SHOWN_AT_FIRST);
  const isOwn = ({ about }: ShownFinding): boolean => about === undefined || sameObject(file.items[about], item);
  // A locked part has its own Unlock button.
  const own = file.findings.filter((it) => isOwn(it) && !(it.rule === 'locked' && item?.kind === 'locked'));
  const all = [...own, ...file.findings.filter((it) => !isOwn(it))];
  if (!all.length) return null;
  const shown = all.length === room + 1 ? all : all.slice(0, room);
  const left = all.length - shown.length;

  return (
    <section class="findings" aria-label="Findings">
      <ul>
        {shown.map((finding) => (
          <FindingLine
            file={file}
            finding={finding}
            other={isOwn(finding) ? undefined : file.items[finding.about ?? -1]}
          />
        ))}
      </ul>
      {left > 0 && (
        <Button look="link" icon="chevron-down" onClick={() => setRoom(room + SHOWN_PER_CLICK)}>
          {counted(left, 'more finding')}
        </Button>
      )}
      {!left && room > SHOWN_AT_FIRST && all.length > SHOWN_AT_FIRST + 1 && (
        <Button look="link" icon="chevron-up" onClick={() => setRoom(SHOWN_AT_FIRST)}>
          Fewer findings
        </Button>
      )}
    </section>
  );
}

function sameObject(a: Item | undefined, b: Item | undefined): boolean {
  return a?.index === b?.index || (a?.id !== undefined && a.id === b?.id);
}

function FindingLine({ file, finding, other }: { file: OpenFile; finding: ShownFinding; other?: Item }): VNode {
  const { rule, severity, message, fixes, related } = finding;
  return (
    <li class="finding">
      <StatusIcon status={severity} />
      <div class="words">
        <p>{message}</p>
        <p class="places">
          <span class="muted">{rule}</span>
          {other && (
            <Button look="link" title="Show this object" onClick={() => file.select(other)}>
              {other.title}
            </Button>
          )}
          <PlaceLink file={file} {...finding.place} />
          {related.map(({ message, ...place }) => (
            <span class="related">
              <span class="muted">{message}</span> <PlaceLink file={file} {...place} />
            </span>
          ))}
        </p>
      </div>
      <div class="buttons">
        {fixes.map(({ title, number }, at) => (
          <Button
            look={at === 0 && severity !== 'info' && !other ? 'primary' : 'secondary'}
            onClick={() => call('applyFix', { revision: file.revision, number })}
          >
            {title}
          </Button>
        ))}
      </div>
    </li>
  );
}
