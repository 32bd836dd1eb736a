import type { ComponentChildren } from 'preact';
import { useId, useLayoutEffect, useRef } from 'preact/hooks';
import { Atom } from '../lib/atom.js';
import { attempt } from '../lib/toasts.js';
import { Button } from './controls.js';

export const shownDialog = new Atom<ComponentChildren>(null);

export const showDialog = (dialog: ComponentChildren): void => shownDialog.set(dialog);
export const closeDialog = (): void => shownDialog.set(null);

interface DialogProps {
  title: string;
  children: ComponentChildren;
  /** The button that does what the dialog is for. Without one it only has Close. It waits for a promise of `run`. */
  action?: { label: string; disabled?: boolean; run: () => unknown };
  /** What the other button says. */
  dismiss?: string;
  /** It stays in view above the buttons. */
  footer?: ComponentChildren;
  /** Closing it would end some work, so only its button does that. */
  ignoresEscape?: boolean;
  size?: 'small' | 'large';
}

export function Dialog({
  title,
  children,
  action,
  dismiss,
  footer,
  ignoresEscape,
  size = 'large',
}: DialogProps) {
  const element = useRef<HTMLDialogElement>(null);
  const id = useId();
  const isBusy = useRef(false);
  useLayoutEffect(() => {
    const dialog = element.current;
    const opener = document.activeElement as HTMLElement | null;
    dialog?.showModal();
    return () => {
      dialog?.close();
      opener?.focus();
    };
  }, []);

  function submit(event: Event) {
    event.preventDefault();
    if (isBusy.current) return;
    isBusy.current = true;
    attempt(Promise.resolve(action?.run()).finally(() => (isBusy.current = false)));
  }

  return (
    <dialog
      ref={element}
      class={size}
      aria-labelledby={id}
      onCancel={closeDialog}
      closedby={ignoresEscape ? 'none' : undefined}
    >
      <form onSubmit={submit}>
        <h2 id={id}>{title}</h2>
        <div class="dialog-body">{children}</div>
        {footer}
        <div class="row end">
          <Button onClick={closeDialog}>{dismiss ?? (action ? 'Cancel' : 'Close')}</Button>
          {action && (
            <Button type="submit" look="primary" disabled={action.disabled}>
              {action.label}
            </Button>
          )}
        </div>
      </form>
    </dialog>
  );
}
