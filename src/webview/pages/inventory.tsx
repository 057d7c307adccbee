import { mount } from '../host';
import '../../../media/charts.css';
import type { InventoryState } from '../../editor/inventory/messages';
import { InventoryPage } from './inventory/InventoryPage';

mount<InventoryState>((state) => <InventoryPage state={state} />);
