import { baseName } from '../../base/files';
import type { Finding, Fix } from '../../base/finding';
import type { Location, Place } from '../../base/location';
import { printable } from '../../base/text';
import type { FileView } from '../../report/view';

interface NamedPlace {
  location: Location;
  /** Of its file. */
  name: string;
}

/** A finding as a page may have it. A fix's edits can hold a private key, so the page knows a fix by its number. */
export interface ShownFinding extends Pick<Finding, 'rule' | 'severity' | 'message'> {
  /** The index of the item that it is about. Absent where it is about the file. */
  about?: number;
  place: NamedPlace;
  related: (NamedPlace & { message: string })[];
  fixes: { title: string; number: number }[];
}

const named = (location: Location): NamedPlace => ({ location, name: printable(baseName(location.path)) });
const placeKey = ({ span, alias, members }: Place): string => JSON.stringify([span?.start, alias, members]);

export function shownFindings({ path, items, findings }: FileView): { findings: ShownFinding[]; fixes: Fix[] } {
  // A part that is locked or damaged has no id, and is known by its place.
  const indexes = new Map(items.toReversed().map(({ id, place, index }) => [id ?? placeKey(place), index]));
  const allFixes: Fix[] = [];
  const shown = findings.map(({ rule, severity, message, location, subject, related = [], fixes = [] }) => ({
    rule,
    severity,
    message,
    about: indexes.get(subject ?? (location.path === path ? placeKey(location) : '')),
    place: named(location),
    related: related.map(({ location, message }) => ({ ...named(location), message })),
    fixes: fixes.map((fix) => ({ title: fix.title, number: allFixes.push(fix) - 1 })),
  }));
  return { findings: shown, fixes: allFixes };
}
