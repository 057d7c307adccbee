import { mount } from '../host';
import '../../../media/create.css';
import type { FormState } from '../../editor/make/form-messages';
import { Form } from './create/Form';

mount<FormState>((state) => <Form state={state} />);
