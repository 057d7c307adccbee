import type { VNode } from 'preact';
import type { Location } from '../../../base/location';
import { Button } from '../../components';
import { call } from './call';
import type { OpenFile } from './file';

interface PlaceLinkProps {
  file: OpenFile;
  location: Location;
  /** Of the place's file, where that can be another. */
  name?: string;
  /** What is there. */
  message?: string;
}

/** The way to a line of this file, or to a place in another. */
export function PlaceLink({ file, location, name, message }: PlaceLinkProps): VNode | null {
  const line = location.span && location.span.from.line + 1;
  const isHere = location.path === file.path;
  if (isHere && !(line && file.isFile)) return null;
  return (
    <span>
      {message && <span class="muted">{message}: </span>}
      <Button look="link" title={line ? 'Show this line as text' : undefined} onClick={() => call('goTo', location)}>
        {isHere ? `Line ${line}` : `${name}${line ? `:${line}` : ''}`}
      </Button>
    </span>
  );
}
