import type { VNode } from 'preact';
import type { Location } from '../../../base/location';
import { Button } from '../../components';
import { call } from './call';
import type { OpenFile } from './file';

/** The way to a line of this file, or to a place in another. `name` is that other's name. */
export function PlaceLink({
  file,
  location,
  name,
}: {
  file: OpenFile;
  location: Location;
  name?: string;
}): VNode | null {
  const line = location.span && location.span.from.line + 1;
  const isHere = location.path === file.path;
  if (isHere && !(line && file.isFile)) return null;
  return (
    <Button look="link" title={line ? 'Show this line as text' : undefined} onClick={() => call('goTo', location)}>
      {isHere ? `Line ${line}` : `${name}${line ? `:${line}` : ''}`}
    </Button>
  );
}
