import type { ViewerCalls } from '../../../editor/viewer/messages';
import { caller } from '../../host';

export const call = caller<ViewerCalls>();
