import type { Time } from '../../base/time';

export interface InventoryState {
  title: string;
  /** The time that the timeline calls today: that of the scan, for a saved catalog. */
  at: Time;
  isSaved: boolean;
  /** An `Inventory` as UTF-8 JSON, or why there is none. */
  content: Uint8Array | string;
}

export interface Shown {
  path?: string;
  id?: string;
  /** Counted from 1. With it the file opens as text. */
  line?: number;
}

export interface InventoryCalls {
  open(shown: Shown): Promise<void>;
  run(command: 'saveCatalog' | 'compareCatalogs'): Promise<void>;
}
