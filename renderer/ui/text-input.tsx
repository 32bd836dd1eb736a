import type { JSX } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';

type Shared = JSX.IntrinsicElements['input'] & JSX.IntrinsicElements['textarea'];

interface TextInputProps extends Pick<Shared, 'id' | 'placeholder' | 'dir' | 'aria-label'> {
  value: string;
  onText: (text: string) => void;
  class?: string;
  isHidden?: boolean;
}

/** One line, which grows into several for text that has them. An `<input>` would turn line breaks into spaces. */
export function TextInput({ value, onText, isHidden, class: look = '', ...rest }: TextInputProps) {
  const hasLines = /[\r\n]/.test(value);
  const area = useRef<HTMLTextAreaElement>(null);
  const line = useRef<HTMLInputElement>(null);
  const typed = useRef<{ text: string; caret: number }>();
  // The element changes with the text, and typing goes on where it was.
  useLayoutEffect(() => {
    const field = area.current ?? line.current;
    const last = typed.current;
    if (last?.text !== value) return;
    field?.focus();
    field?.setSelectionRange(last.caret, last.caret);
  }, [hasLines]);

  function take(text: string, caret: number | null): void {
    typed.current = { text, caret: caret ?? text.length };
    onText(text);
  }
  function paste(event: JSX.TargetedClipboardEvent<HTMLInputElement>): void {
    const pasted = event.clipboardData?.getData('text').replace(/\r\n?/g, '\n') ?? '';
    if (!pasted.trim().includes('\n')) return;
    event.preventDefault();
    const { selectionStart, selectionEnd } = event.currentTarget;
    const head = value.slice(0, selectionStart ?? 0) + pasted;
    take(head + value.slice(selectionEnd ?? 0), head.length);
  }
  const onInput = ({ currentTarget }: JSX.TargetedEvent<HTMLInputElement | HTMLTextAreaElement>) =>
    take(currentTarget.value, currentTarget.selectionStart);

  const shared = { ...rest, value, onInput, autocomplete: 'off' };
  return hasLines ? (
    <textarea ref={area} class={isHidden ? 'lines masked' : 'lines'} {...shared} />
  ) : (
    <input ref={line} class={look} type={isHidden ? 'password' : undefined} onPaste={paste} {...shared} />
  );
}
