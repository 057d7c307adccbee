import { mount } from '../host';
import '../../../media/charts.css';
import type { HistoryState } from '../../editor/watch/messages';
import { History } from './history/History';

mount<HistoryState>((state) => <History state={state} />);
