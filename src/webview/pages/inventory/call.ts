import type { CatalogEntry } from '../../../catalog/catalog';
import type { InventoryCalls, PageEntry } from '../../../editor/inventory/messages';
import { caller } from '../../host';

export const call = caller<InventoryCalls>();

/** An entry of a saved catalog has no path, and does not open. */
export function open({ id, kind, places: [place], endpoint }: PageEntry): void {
  if (endpoint) void call('open', { endpoint });
  else if (place?.path) void call('open', { path: place.path, id: kind === 'file' ? undefined : id });
}

export function placesText({ places: [first, ...others] }: CatalogEntry): string {
  return `${first?.file}${first?.within ?? ''}${others.length ? ` and ${others.length} more` : ''}`;
}
