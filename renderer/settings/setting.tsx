import type { ComponentChildren } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { SettingsPatch } from '../../main/contract/settings.js';
import { problemsOf } from '../editor/use-preview.js';
import { call } from '../lib/bridge.js';
import { attempt, say } from '../lib/toasts.js';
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

/** Without the setting's key. */
const causeOf = (refusal: unknown): string => problemsOf(refusal)[0]?.message ?? '';

/** A setting that is typed is saved at Enter, and on leaving its field, the screen or the window. */
function useTyped(title: string, stored: unknown, save: (text: string) => Promise<unknown>) {
  const [typed, setTyped] = useState<string>();
  const [error, setError] = useState<unknown>(null);
  const unsaved = useRef<string>();
  const lastSave = useRef<Promise<unknown>>(Promise.resolve());
  function commit(): Promise<unknown> {
    if (unsaved.current !== undefined) lastSave.current = save(unsaved.current);
    unsaved.current = undefined;
    return lastSave.current;
  }
  useLayoutEffect(() => {
    // A refusal that stands beside the field would go with the screen.
    const tell = (refusal: unknown) => say({ text: `${title}: ${causeOf(refusal)}`, isError: true });
    const leave = () => void commit().catch(tell);
    window.addEventListener('beforeunload', leave);
    return () => {
      window.removeEventListener('beforeunload', leave);
      leave();
    };
  }, []);
  // What is stored takes the place of what was typed, unless the typing goes on.
  function showStored(): void {
    setError(null);
    if (unsaved.current === undefined) setTyped(undefined);
  }
  useLayoutEffect(showStored, [stored]);
  const wiring = {
    'aria-invalid': Boolean(error),
    onInput: ({ currentTarget }: { currentTarget: HTMLInputElement }) =>
      setTyped((unsaved.current = currentTarget.value)),
    onChange: () => void commit().then(showStored, (refusal: unknown) => setError(causeOf(refusal))),
  };
  return { typed, error, wiring };
}

interface NumberProps extends SettingProps {
  name: 'concurrency' | 'keepDays' | 'keepRuns' | 'logSpace';
  value: number;
  /** What one of the number shown stands for. */
  unit?: number;
  max: number;
}

export function NumberSetting({ name, value, max, unit = 1, ...setting }: NumberProps) {
  const { typed, error, wiring } = useTyped(setting.title, value, async (text) => {
    const number = Number(text);
    if (!Number.isInteger(number) || number < 1 || number > max)
      throw new Error(`not saved: it must be a whole number from 1 to ${max.toLocaleString('en')}`);
    await call('settings.set', { [name]: number * unit });
  });
  return (
    <Setting {...setting} error={error}>
      <input
        type="number"
        class="short"
        aria-label={setting.title}
        {...wiring}
        required
        min={1}
        max={max}
        value={typed ?? Math.round(value / unit)}
      />
    </Setting>
  );
}

export function TextSetting({
  name,
  value,
  ...setting
}: SettingProps & { name: 'proxy' | 'noProxy' | 'heartbeat'; value: string | null }) {
  const { typed, error, wiring } = useTyped(setting.title, value, (text) =>
    call('settings.set', { [name]: text.trim() || null }),
  );
  return (
    <Setting {...setting} error={error}>
      <input class="code" aria-label={setting.title} {...wiring} value={typed ?? value ?? ''} />
    </Setting>
  );
}
