import { CertscopeError } from '../../base/error';
import { printable } from '../../base/text';
import type { Catalog, CatalogHeading } from '../../catalog/catalog';
import { addCatalog, catalogsIn, loadCatalog, removeCatalog } from '../../catalog/saved';
import { withStore } from '../../catalog/store';
import type { Context } from '../context';
import { currentEntries } from './entries';

interface Choice {
  store: string;
  /** See `findCatalog`. */
  wanted: string | number;
}

/** Saves what the last scan found. */
export function saveCatalog(
  request: { store: string; name: string; folder: string },
  context: Context,
): Promise<CatalogHeading> {
  const name = printable(request.name.trim());
  if (!name) throw new CertscopeError('usage', 'A catalog needs a name.');
  const catalog = { name, folder: printable(request.folder), at: context.now, entries: currentEntries(context) };
  return withStore(request.store, (database) => addCatalog(database, catalog));
}

export function listCatalogs({ store }: { store: string }): Promise<CatalogHeading[]> {
  return withStore(store, catalogsIn);
}

export function openCatalog({ store, wanted }: Choice): Promise<Catalog> {
  return withStore(store, (database) => loadCatalog(database, wanted));
}

export function deleteCatalog({ store, wanted }: Choice): Promise<CatalogHeading> {
  return withStore(store, (database) => removeCatalog(database, wanted));
}
