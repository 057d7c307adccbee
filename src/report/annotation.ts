import { withColons } from '../base/bytes';
import { capitalised, listed, plural, printable, type Span } from '../base/text';
import { isoDate, relativeTime, type Time } from '../base/time';
import { type GeneralName, generalNameText } from '../model/general-name';
import type { NameOrder } from '../model/name';
import { objectId } from '../model/object';
import { type Content, type Entry, isObject } from '../read/entry';
import { dateState, type Validity } from '../rules/dates';
import type { Policy } from '../rules/policy';
import { KIND_NAMES } from './kinds';

/** What the text editor says of one object. Its text is `printable`, and holds no private material. */
export interface Annotation {
  span: Span;
  kind: Content['kind'];
  /** See `objectId`. Absent for a part that is locked or unreadable. */
  id?: string;
  /** `www.example.com` */
  title: string;
  /** `expires in 12 days` */
  note: string;
  alarm?: 'error' | 'warning';
  details: [label: string, value: string][];
}

export interface AnnotationOptions {
  now: Time;
  settings: Policy & { nameOrder: NameOrder };
}

type Summary = Pick<Annotation, 'title' | 'note' | 'alarm'> & { details?: Record<string, string | undefined> };

const MOST_NAMES = 8;
const LONGEST_TITLE = 80;
const LONGEST_DETAIL = 400;

/** Nothing for what has no place in the text, or is not ours. */
export function annotationOf(entry: Entry, options: AnnotationOptions): Annotation | undefined {
  const { content, place, protection, store } = entry;
  const summary = place.span && summaryOf(content, options);
  if (!place.span || !summary) return undefined;
  const details = {
    ...summary.details,
    Encryption: protection,
    'Stored in': [...(place.members ?? []), store?.format, place.alias].filter(Boolean).join(' › '),
  };
  return {
    span: place.span,
    kind: content.kind,
    id: isObject(content) ? objectId(content) : undefined,
    title: shortened(summary.title, LONGEST_TITLE),
    note: shortened(summary.note, LONGEST_DETAIL),
    alarm: summary.alarm,
    details: Object.entries(details).flatMap(([label, value]) =>
      value ? [[label, shortened(value, LONGEST_DETAIL)]] : [],
    ),
  };
}

function summaryOf(content: Content, options: AnnotationOptions): Summary | undefined {
  const { now, settings } = options;
  switch (content.kind) {
    case 'certificate':
      return {
        title: content.label,
        ...lifeOf(content, options),
        details: {
          Names: namesOf(content.altNames),
          Subject: content.subject.toString(settings.nameOrder),
          Issuer: content.isSelfIssued ? 'Itself' : content.issuer.toString(settings.nameOrder),
          Valid: periodOf(content),
          Key: content.publicKey.description,
          'SHA-256': withColons(content.sha256),
        },
      };
    case 'csr':
      return {
        title: content.label,
        note: KIND_NAMES.csr,
        details: {
          Names: namesOf(content.altNames),
          Subject: content.subject.toString(settings.nameOrder),
          Key: content.publicKey.description,
        },
      };
    case 'crl': {
      const { nextUpdate, thisUpdate, size } = content;
      const isStale = nextUpdate !== undefined && nextUpdate < now;
      const due = nextUpdate === undefined ? '' : `, next ${isStale ? 'was ' : ''}due ${relativeTime(nextUpdate, now)}`;
      return {
        title: content.label,
        note: `${size.toLocaleString('en-US')} revoked${due}`,
        alarm: isStale ? 'warning' : undefined,
        details: { Issuer: content.issuer.toString(settings.nameOrder), Issued: isoDate(thisUpdate) },
      };
    }
    case 'private-key':
    case 'public-key': {
      const key = content.kind === 'public-key' ? content : content.publicKey;
      const details = { 'Public key SHA-256': withColons(key.sha256) };
      return { title: capitalised(KIND_NAMES[content.kind]), note: key.description, details };
    }
    case 'ssh-certificate':
      return {
        title: `SSH certificate ${content.keyId}`,
        ...lifeOf(content, options),
        details: {
          Principals: listed(content.principals, MOST_NAMES),
          Valid: periodOf(content),
          Key: content.publicKey.description,
          'Signing CA': content.signer.fingerprint,
        },
      };
    case 'ocsp-request':
      return { title: KIND_NAMES[content.kind], note: `about ${plural(content.ids.length, 'certificate')}` };
    case 'ocsp-response': {
      const statuses = content.basic?.answers.map(({ status }) => status) ?? [content.status];
      return { title: KIND_NAMES[content.kind], note: listed(statuses) };
    }
    case 'parameters':
      return { title: `${content.type} parameters`, note: content.name ?? (content.bits ? `${content.bits} bits` : '') };
    case 'secret':
      return { title: content.description, note: '' };
    case 'asn1':
      return { title: KIND_NAMES.asn1, note: plural(content.der.length, 'byte') };
    case 'locked':
      return {
        title: capitalised(content.what),
        note: 'needs a password',
        details: { Key: content.publicKey?.description },
      };
    case 'unreadable': {
      const [, title = content.message, note = ''] = /^(.+?): (.+)\.$/s.exec(content.message) ?? [];
      return { title, note, alarm: content.code === 'damaged' ? 'error' : undefined };
    }
    case 'foreign':
      return undefined;
  }
}

function lifeOf(validity: Validity, { now, settings }: AnnotationOptions): Pick<Summary, 'note' | 'alarm'> {
  const { notBefore = now, notAfter } = validity;
  const state = dateState(validity, now, settings);
  if (state === 'not-yet-valid') return { note: `starts ${relativeTime(notBefore, now)}`, alarm: 'warning' };
  if (notAfter === undefined) return { note: 'never expires' };
  if (state === 'expired') return { note: `expired ${relativeTime(notAfter, now)}`, alarm: 'error' };
  return { note: `expires ${relativeTime(notAfter, now)}`, alarm: state && 'warning' };
}

function periodOf({ notBefore, notAfter }: Validity): string {
  return `${notBefore === undefined ? 'Always' : isoDate(notBefore)} to ${notAfter === undefined ? 'forever' : isoDate(notAfter)}`;
}

function namesOf(names: readonly GeneralName[]): string {
  return listed(names.map(generalNameText), MOST_NAMES);
}

function shortened(text: string, most: number): string {
  return printable(text.length > most ? `${text.slice(0, most - 1)}…` : text);
}
