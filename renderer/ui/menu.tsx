import type { ComponentChildren } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { Icon } from './icon.js';

export interface MenuItem {
  label: string;
  choose: () => unknown;
  /** Makes it one of a set, or with `toggles` a switch of its own. */
  checked?: boolean;
  toggles?: boolean;
  keys?: string;
  /** Draws a line above it. */
  isSeparated?: boolean;
}

interface MenuProps {
  items: (MenuItem | false | null | undefined)[];
  /** What the button shows. Without it, that is three dots, and `label` names it. */
  children?: ComponentChildren;
  label?: string;
  look?: string;
  note?: string;
}

const roleOf = ({ checked, toggles }: MenuItem) =>
  checked === undefined ? 'menuitem' : toggles ? 'menuitemcheckbox' : 'menuitemradio';

export function Menu({ items, children, label, look = '', note }: MenuProps) {
  const [open, setOpen] = useState(false);
  const button = useRef<HTMLButtonElement>(null);
  const popup = useRef<HTMLDivElement>(null);
  const entries = () => [...(popup.current?.querySelectorAll('button') ?? [])];

  useLayoutEffect(() => {
    if (!popup.current) return;
    popup.current.classList.toggle('leftwards', popup.current.getBoundingClientRect().right > innerWidth - 8);
    entries()[0]?.focus();
  }, [open]);

  function close() {
    button.current?.focus();
    setOpen(false);
  }

  function onKeyDown(event: KeyboardEvent) {
    const at = entries().indexOf(document.activeElement as HTMLButtonElement);
    const target = { ArrowDown: at + 1, ArrowUp: at - 1, Home: 0, End: -1 }[event.key];
    if (!open && event.key === 'ArrowDown') setOpen(true);
    else if (open && event.key === 'Escape') close();
    else if (open && target !== undefined)
      entries()
        .at(target % entries().length)
        ?.focus();
    else return;
    event.preventDefault();
  }

  return (
    <div
      class="menu"
      onKeyDown={onKeyDown}
      onFocusOut={(event) => event.currentTarget.contains(event.relatedTarget as Node) || setOpen(false)}
    >
      <button
        ref={button}
        type="button"
        class={`button ${look} ${children ? '' : 'square'}`}
        aria-haspopup="menu"
        aria-expanded={open}
        aria-label={label}
        title={children ? undefined : label}
        onClick={() => setOpen(!open)}
      >
        {children}
        <Icon name={children ? 'down' : 'more'} />
      </button>
      {open && (
        <div ref={popup} class="popup" tabIndex={-1}>
          <div role="menu" aria-label={label}>
            {items.map(
              (item) =>
                item && (
                  <button
                    type="button"
                    class={item.isSeparated ? 'separated' : undefined}
                    role={roleOf(item)}
                    aria-checked={item.checked}
                    tabIndex={-1}
                    onMouseMove={(event) => event.currentTarget.focus()}
                    onClick={() => {
                      close();
                      item.choose();
                    }}
                  >
                    {item.checked !== undefined && <Icon name="tick" />}
                    <span class="clip">{item.label}</span>
                    {item.keys && <kbd aria-hidden>{item.keys}</kbd>}
                  </button>
                ),
            )}
          </div>
          {note && <p class="muted">{note}</p>}
        </div>
      )}
    </div>
  );
}
