import type { VNode } from 'preact';
import { IconButton } from '../components';

/** Something that was chosen, and can be taken back. */
export function Chip({ text, title, onRemove }: { text: string; title?: string; onRemove: () => void }): VNode {
  return (
    <span class="trust-chip" title={title}>
      <span>{text}</span>
      <IconButton icon="close" label={`Remove: ${text}`} onClick={onRemove} />
    </span>
  );
}
