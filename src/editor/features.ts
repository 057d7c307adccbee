import type { Services } from './services';
import * as upkeep from './upkeep';

export const FEATURES: { activate: (services: Services) => void }[] = [
  // One line for each feature.
  upkeep,
];
