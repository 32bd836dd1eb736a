import type { ComponentChildren } from 'preact';
import { useState } from 'preact/hooks';
import type { SettingsPatch } from '../../main/contract/settings.js';
import { call } from '../lib/bridge.js';
import { attempt } from '../lib/toasts.js';
import { Failure } from '../ui/controls.js';

export const changeSettings = (patch: SettingsPatch): void => attempt(call('settings.set', patch));

interface SettingProps {
  title: string;
  detail?: ComponentChildren;
  error?: unknown;
  children?: ComponentChildren;
}

/** One line of the settings: what it is on the left, its control on the right. */
export function Setting({ title, detail, error, children }: SettingProps) {
  return (
    <div class="setting">
      <div class="grow">
        <bdi>{title}</bdi>
        {detail && <p class="muted small">{detail}</p>}
        <Failure error={error} />
      </div>
      {children}
    </div>
  );
}

interface NumberProps extends SettingProps {
  name: 'concurrency' | 'keepDays' | 'keepRuns' | 'logSpace';
  value: number;
  /** What one of the number shown stands for. */
  unit?: number;
  max: number;
}

export function NumberSetting({ name, value, max, unit = 1, ...setting }: NumberProps) {
  const [typed, setTyped] = useState<string>();
  const [error, setError] = useState<unknown>(null);
  function save({ currentTarget: input }: { currentTarget: HTMLInputElement }): void {
    if (!input.validity.valid)
      return setError(`not saved: it must be a whole number from 1 to ${max.toLocaleString('en')}`);
    call('settings.set', { [name]: input.valueAsNumber * unit }).then(() => setError(null), setError);
  }
  return (
    <Setting {...setting} error={error}>
      <input
        type="number"
        class="short"
        aria-label={setting.title}
        aria-invalid={Boolean(error)}
        required
        min={1}
        max={max}
        value={typed ?? Math.round(value / unit)}
        onInput={(event) => setTyped(event.currentTarget.value)}
        onChange={save}
      />
    </Setting>
  );
}

export function TextSetting({
  name,
  value,
  ...setting
}: SettingProps & { name: 'proxy' | 'noProxy'; value: string | null }) {
  const [typed, setTyped] = useState<string>();
  const [error, setError] = useState<unknown>(null);
  const save = (text: string) =>
    call('settings.set', { [name]: text.trim() || null }).then(() => setError(null), setError);
  return (
    <Setting {...setting} error={error}>
      <input
        class="code"
        aria-label={setting.title}
        aria-invalid={Boolean(error)}
        value={typed ?? value ?? ''}
        onInput={(event) => setTyped(event.currentTarget.value)}
        onChange={(event) => void save(event.currentTarget.value)}
      />
    </Setting>
  );
}
