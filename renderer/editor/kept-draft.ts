import { Atom } from '../lib/atom.js';
import { request } from '../lib/bridge.js';
import { type Editing, go } from '../lib/navigation.js';
import { attempt, say } from '../lib/toasts.js';

const store = (editing: Editing | null) => attempt(request('keep-draft', editing && JSON.stringify(editing)));

/** Unsaved work in the editor survives a move to another screen, and the window's closing. */
export const keptDraft = {
  /** A draft that was left behind, while no editor has it. */
  left: new Atom<Editing | null>(null),
  store,

  async load(): Promise<void> {
    keptDraft.left.set(JSON.parse((await request('kept-draft')) ?? 'null') as Editing | null);
  },

  /** Gives up a draft, but offers to take that back. */
  discard(editing: Editing): void {
    if (keptDraft.left.value === editing) keptDraft.left.set(null);
    store(keptDraft.left.value);
    say({ text: 'Discarded the unsaved changes', undo: () => go({ ...editing, screen: 'editor' }) });
  },
};
