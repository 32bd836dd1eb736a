import { useLayoutEffect, useRef } from 'preact/hooks';
import type { Command } from '../../main/contract/channels.js';

export const IS_MAC = navigator.userAgent.includes('Macintosh');
export const MODIFIER = IS_MAC ? '⌘' : 'Ctrl+';

const WITH_MODIFIER: Partial<Record<string, Command>> = {
  1: 'jobs',
  2: 'timeline',
  3: 'notices',
  ',': 'settings',
  '/': 'shortcuts',
  n: 'new',
  o: 'import-file',
  f: 'find',
  s: 'save',
  z: 'undo',
  r: 'run',
  p: 'pause',
  e: 'edit',
  d: 'duplicate',
};

type Handlers = Partial<Record<Command, (() => unknown) | false>>;

const onScreen: { current: Handlers }[] = [];
const offered: { current: Handlers } = { current: {} };

/** Answers commands while the component is on screen. */
export function useCommands(handlers: Handlers): void {
  const latest = useRef(handlers);
  latest.current = handlers;
  useLayoutEffect(() => {
    onScreen.push(latest);
    return () => void onScreen.splice(onScreen.indexOf(latest), 1);
  }, []);
}

/** Sets the answers that hold where no screen has one of its own. */
export function setDefaultCommands(handlers: Handlers): void {
  offered.current = handlers;
}

/** Returns whether anything answered. Nothing behind a dialog does. */
export function runCommand(command: Command): boolean {
  if (document.querySelector('dialog[open]')) return false;
  const handler = [offered, ...onScreen].findLast(({ current }) => current[command])?.current[command];
  if (handler) handler();
  return Boolean(handler);
}

export const hasModifier = (event: KeyboardEvent | MouseEvent): boolean =>
  IS_MAC ? event.metaKey : event.ctrlKey;

function commandOf(event: KeyboardEvent): Command | undefined {
  const typing = (event.target as Element).matches('textarea, input:not([type=checkbox], [type=radio])');
  if (event.key === 'Escape' || (event.altKey && event.key === 'ArrowLeft' && !typing)) return 'back';
  if (!hasModifier(event) || event.altKey) return undefined;
  // Where the keyboard's letters are not Latin, shortcuts go by the key's place.
  const key = /^[ -~]$/.test(event.key) ? event.key : event.code.replace(/^(Key|Digit)/, '');
  const command = WITH_MODIFIER[key.toLowerCase()];
  return command === 'undo' && typing ? undefined : command;
}

export function listenForCommands(): void {
  window.lull.on('command', runCommand);
  window.addEventListener('keydown', (event) => {
    const command = !event.defaultPrevented && !event.isComposing && commandOf(event);
    if (command && runCommand(command)) event.preventDefault();
  });
}
