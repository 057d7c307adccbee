import { mount } from '../host';
import '../../../media/viewer.css';
import type { ViewerState } from '../../editor/viewer/messages';
import { Viewer } from './viewer/Viewer';

mount<ViewerState>((state) => <Viewer state={state} />);
