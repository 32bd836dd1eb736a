import { messageOf } from '../../main/base/errors.js';
import { Atom } from './atom.js';
import { sentence } from './format.js';

export interface Toast {
  text: string;
  isError?: boolean;
  undo?: () => unknown;
}

/** Lull keeps a deleted job for a minute, so the offer to undo ends before that. */
const UNDO_MS = 45_000;
const PLAIN_MS = 5000;

export const toasts = new Atom<Toast[]>([]);

export const dismiss = (toast: Toast): void => toasts.set(toasts.value.filter((other) => other !== toast));

/** An error stays until it is dismissed, or something newer is said. */
export function say(toast: Toast): void {
  toasts.set([...toasts.value.filter(({ undo }) => undo), toast]);
  if (!toast.isError) setTimeout(() => dismiss(toast), toast.undo ? UNDO_MS : PLAIN_MS);
}

/** Does something that the user asked for, and tells them if it fails. */
export function attempt(work: Promise<unknown>): void {
  work.catch((error: unknown) => say({ text: sentence(messageOf(error)), isError: true }));
}
