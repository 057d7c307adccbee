import type { ComponentChild, VNode } from 'preact';
import { Icon } from './Icon';

interface FilterProps {
  label: string;
  placeholder?: string;
  value: string;
  onChange: (value: string) => void;
  /** `3 of 144`. A screen reader announces it as it changes. */
  count?: string;
}

export function Filter({ label, placeholder = label, value, onChange, count }: FilterProps): VNode {
  return (
    <div class="filter">
      <Icon name="filter" />
      <input
        type="search"
        aria-label={label}
        placeholder={placeholder}
        spellcheck={false}
        value={value}
        onInput={(event) => onChange(event.currentTarget.value)}
        onKeyDown={(event) => event.key === 'Escape' && onChange('')}
      />
      <span class="count" role="status">
        {count}
      </span>
    </div>
  );
}

/** A test for text that holds every word of a query. Colons do not count, so hex is found however it is written. */
export function matcher(query: string): (text: string) => boolean {
  const plain = (text: string): string => text.toLowerCase().replaceAll(':', '');
  const words = plain(query).split(/\s+/);
  return (text) => {
    const searched = plain(text);
    return words.every((word) => searched.includes(word));
  };
}

/** The text with the words of a query marked. */
export function marked(text: string, query: string): ComponentChild {
  const words = query.match(/\S+/g)?.map((word) => word.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'));
  if (!words) return text;
  return text.split(new RegExp(`(${words.join('|')})`, 'i')).map((part, at) => (at % 2 ? <mark>{part}</mark> : part));
}
