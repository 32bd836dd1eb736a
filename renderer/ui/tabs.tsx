import type { Options } from './controls.js';

interface TabsProps<T extends string> {
  label: string;
  value: T;
  options: Options<T>;
  onChange: (value: T) => void;
  look?: 'underlined' | 'segmented' | 'side';
}

/** One stop for Tab; the arrow keys move within. */
export function Tabs<T extends string>({
  label,
  value,
  options,
  onChange,
  look = 'underlined',
}: TabsProps<T>) {
  function onKeyDown(event: KeyboardEvent) {
    const tabs = [...(event.currentTarget as HTMLElement).querySelectorAll('button')];
    const at = tabs.indexOf(event.target as HTMLButtonElement);
    const moves = {
      ArrowRight: at + 1,
      ArrowDown: at + 1,
      ArrowLeft: at - 1,
      ArrowUp: at - 1,
      Home: 0,
      End: -1,
    };
    if (!(event.key in moves) || event.altKey) return;
    event.preventDefault();
    const tab = tabs.at(moves[event.key as keyof typeof moves] % tabs.length);
    tab?.focus();
    tab?.click();
  }
  return (
    <div
      class={`tabs ${look}`}
      role="tablist"
      aria-label={label}
      aria-orientation={look === 'side' ? 'vertical' : undefined}
      onKeyDown={onKeyDown}
    >
      {options.map(([option, words]) => (
        <button
          key={option}
          type="button"
          role="tab"
          aria-selected={option === value}
          tabIndex={option === value ? 0 : -1}
          onClick={() => option === value || onChange(option)}
        >
          {words}
        </button>
      ))}
    </div>
  );
}
