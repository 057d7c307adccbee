import type { ShownFile } from '../../../engine/viewer/overview';
import type { Item } from '../../../report/view';

/** The file on the page, as every part of the page needs it. */
export interface OpenFile extends ShownFile {
  name: string;
  isFile: boolean;
  revision: number;
  select: (item: Item) => void;
}

export function counted(count: number, one: string, many = `${one}s`): string {
  return `${count.toLocaleString('en-US')} ${count === 1 ? one : many}`;
}
