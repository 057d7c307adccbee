import type { VNode } from 'preact';
import type { Status } from '../../report/view';

/** A codicon by its name. It is decoration: what it means must be said in words beside it. */
export function Icon({ name }: { name: string }): VNode {
  return <span class={`codicon codicon-${name}`} aria-hidden="true" />;
}

const STATUSES: Record<Status, [icon: string, label: string]> = {
  error: ['error', 'Error'],
  warning: ['warning', 'Warning'],
  info: ['info', 'Note'],
  ok: ['pass', 'Fine'],
  locked: ['lock', 'Locked'],
  none: ['circle-small', 'Not judged'],
};

/** Each status has its own shape and its own word, so colour is never the only sign. */
export function StatusIcon({ status }: { status: Status }): VNode {
  const [icon, label] = STATUSES[status];
  return <span class={`codicon codicon-${icon} status-${status}`} role="img" aria-label={label} />;
}
