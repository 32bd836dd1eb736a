import type { ComponentChildren, JSX, Ref } from 'preact';
import { messageOf } from '../../main/base/errors.js';
import { request } from '../lib/bridge.js';
import { sentence } from '../lib/format.js';
import { attempt } from '../lib/toasts.js';
import { Icon, type IconName } from './icon.js';

type ButtonProps = JSX.IntrinsicElements['button'] & { icon?: IconName; look?: 'primary' | 'quiet' | 'link' };

export function Button({ icon, look, children, ...rest }: ButtonProps) {
  return (
    <button type="button" class={`button ${look ?? ''}`} {...rest}>
      {icon && <Icon name={icon} />}
      {children}
    </button>
  );
}

export function IconButton({ icon, label, ...rest }: ButtonProps & { icon: IconName; label: string }) {
  return (
    <button type="button" class="button quiet square" aria-label={label} title={label} {...rest}>
      <Icon name={icon} />
    </button>
  );
}

interface ToggleProps {
  checked: boolean;
  onChange: (checked: boolean) => void;
  disabled?: boolean;
}

export function Switch({
  checked,
  onChange,
  label,
  ...rest
}: ToggleProps & { label: string; tabIndex?: number }) {
  return (
    <button
      type="button"
      class="switch"
      role="switch"
      aria-checked={checked}
      aria-label={label}
      onClick={() => onChange(!checked)}
      {...rest}
    />
  );
}

export function Check({ onChange, children, ...rest }: ToggleProps & { children: ComponentChildren }) {
  return (
    <label class="check">
      <input type="checkbox" onChange={(event) => onChange(event.currentTarget.checked)} {...rest} />
      <span>{children}</span>
    </label>
  );
}

export type Options<T extends string> = readonly (readonly [value: T, label: string])[];

interface SelectProps<T extends string> {
  value: T;
  options: Options<T>;
  onChange: (value: T) => void;
  id?: string;
  label?: string;
}

export function Select<T extends string>({ value, options, onChange, id, label }: SelectProps<T>) {
  return (
    <select
      id={id}
      aria-label={label}
      value={value}
      onChange={(event) => onChange(event.currentTarget.value as T)}
    >
      {options.map(([option, words]) => (
        <option key={option} value={option}>
          {words}
        </option>
      ))}
    </select>
  );
}

interface SearchProps {
  label: string;
  value: string;
  onChange: (value: string) => void;
  onKeyDown: (event: KeyboardEvent) => void;
  input: Ref<HTMLInputElement>;
}

export function SearchBox({ label, value, onChange, onKeyDown, input }: SearchProps) {
  function clearOrPass(event: KeyboardEvent) {
    if (event.key !== 'Escape' || !value) return onKeyDown(event);
    event.preventDefault();
    onChange('');
  }
  return (
    <span class="search">
      <Icon name="search" />
      <input
        ref={input}
        type="search"
        maxLength={200}
        aria-label={label}
        placeholder={label}
        value={value}
        onInput={(event) => onChange(event.currentTarget.value)}
        onKeyDown={clearOrPass}
      />
    </span>
  );
}

/** A link that opens in the browser. With an address that is not http(s), it is plain text. */
export function Link({ url, children }: { url: unknown; children: ComponentChildren }) {
  if (typeof url !== 'string' || !/^https?:\/\//i.test(url)) return <bdi>{children}</bdi>;
  function open(event: Event) {
    event.preventDefault();
    attempt(request('open-link', url as string));
  }
  return (
    <a href={url} title={url} dir="auto" onClick={open}>
      {children}
    </a>
  );
}

export function Failure({ error }: { error: unknown }) {
  if (!error) return null;
  return (
    <p class="failure" role="alert">
      <Icon name="warning" />
      <span>{sentence(messageOf(error))}</span>
    </p>
  );
}

export function Card({
  title,
  aside,
  children,
}: {
  title: string;
  aside?: ComponentChildren;
  children: ComponentChildren;
}) {
  return (
    <section class="card" aria-label={title}>
      <header>
        <h2>{title}</h2>
        {aside && <span class="muted">{aside}</span>}
      </header>
      {children}
    </section>
  );
}

export function Empty({ title, children }: { title: string; children?: ComponentChildren }) {
  return (
    <div class="empty">
      <strong>{title}</strong>
      {children}
    </div>
  );
}

export function Warning({ text }: { text: string }) {
  return (
    <p class="item">
      <Icon name="warning" tone="held" />
      <span>{text}</span>
    </p>
  );
}
