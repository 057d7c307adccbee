import type { TrustCalls } from '../../editor/trust/messages';
import { caller } from '../host';

export const call = caller<TrustCalls>();
