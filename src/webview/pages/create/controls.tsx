import type { ComponentChildren, VNode } from 'preact';
import { useId } from 'preact/hooks';
import type { FormOption } from '../../../editor/make/form-messages';
import { Icon } from '../../components';

interface ControlProps<T> {
  label: string;
  value: T;
  onChange: (value: T) => void;
}

interface TextProps extends ControlProps<string> {
  hint?: ComponentChildren;
  /** Shown in place of the hint. */
  problem?: string;
  placeholder?: string;
  numeric?: boolean;
}

export function Text({ label, value, onChange, hint, problem, placeholder, numeric }: TextProps): VNode {
  const id = useId();
  return (
    <div class="control">
      <label for={id}>{label}</label>
      <input
        id={id}
        class={numeric ? 'short' : undefined}
        type="text"
        inputMode={numeric ? 'numeric' : undefined}
        spellcheck={false}
        autocomplete="off"
        value={value}
        placeholder={placeholder}
        aria-invalid={problem !== undefined}
        aria-describedby={`${id}-help`}
        onInput={(event) => onChange(event.currentTarget.value)}
      />
      <div id={`${id}-help`} class="help" aria-live="polite">
        {problem ? <Message icon="error">{problem}</Message> : hint}
      </div>
    </div>
  );
}

/** `children` stand beside the list: a button that adds to it. */
export function Select({
  label,
  value,
  onChange,
  options,
  children,
}: ControlProps<string> & { options: FormOption[]; children?: ComponentChildren }): VNode {
  const id = useId();
  return (
    <div class="control">
      <label for={id}>{label}</label>
      <div class="beside">
        <select
          id={id}
          value={value}
          aria-describedby={`${id}-help`}
          onChange={(event) => onChange(event.currentTarget.value)}
        >
          {options.map((option) => (
            <option key={option.value} value={option.value}>
              {option.label}
            </option>
          ))}
        </select>
        {children}
      </div>
      <div id={`${id}-help`} class="help">
        {options.find((option) => option.value === value)?.hint}
      </div>
    </div>
  );
}

export function Choices<T extends string>({
  label,
  value,
  onChange,
  options,
}: ControlProps<T> & { options: readonly (readonly [T, string])[] }): VNode {
  const name = useId();
  return (
    <fieldset class="control choices">
      <legend>{label}</legend>
      {options.map(([option, title]) => (
        <label key={option}>
          <input type="radio" name={name} checked={option === value} onChange={() => onChange(option)} />
          {title}
        </label>
      ))}
    </fieldset>
  );
}

export function Check({ label, value, onChange }: ControlProps<boolean>): VNode {
  return (
    <label class="check">
      <input type="checkbox" checked={value} onChange={(event) => onChange(event.currentTarget.checked)} />
      {label}
    </label>
  );
}

export function Message({ icon, children }: { icon: 'error' | 'warning'; children: ComponentChildren }): VNode {
  return (
    <p class={`message ${icon}`}>
      <Icon name={icon} />
      <span>{children}</span>
    </p>
  );
}
