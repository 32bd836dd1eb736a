import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { type JsonObject, sameData } from '../../main/base/data.js';
import type { Editing } from '../lib/navigation.js';
import { keptDraft } from './kept-draft.js';

/** The editor's content. While it differs from what was opened, it is kept, so that leaving loses nothing. */
export function useEditing(opened: Editing) {
  const [{ draft, yaml }, setContent] = useState({ draft: opened.draft, yaml: opened.yaml });
  const isChanged = opened.unsaved || yaml !== undefined || !sameData(draft, opened.draft);
  const unsaved = useRef<Editing | null>(null);
  unsaved.current = isChanged ? { id: opened.id, base: opened.base, draft, yaml, unsaved: true } : null;

  useLayoutEffect(() => keptDraft.store(unsaved.current ?? keptDraft.left.value), [draft, yaml]);
  useLayoutEffect(() => {
    if (keptDraft.left.value?.draft === opened.draft) keptDraft.left.set(null);
    return () => {
      if (!unsaved.current) return;
      // There is room for one; the older can still be taken back.
      if (keptDraft.left.value) keptDraft.discard(keptDraft.left.value);
      keptDraft.left.set(unsaved.current);
      keptDraft.store(unsaved.current);
    };
  }, []);

  return {
    draft,
    /** Text typed in the YAML tab, which then counts instead of `draft`. */
    yaml,
    setDraft: (change: (draft: JsonObject) => JsonObject) =>
      setContent((old) => ({ draft: change(old.draft), yaml: undefined })),
    setYaml: (text: string | undefined) => setContent((old) => ({ ...old, yaml: text })),
    /** To call just before leaving. */
    finish: (how: 'saved' | 'cancelled'): void => {
      if (how === 'cancelled' && unsaved.current) keptDraft.discard(unsaved.current);
      else keptDraft.store(keptDraft.left.value);
      unsaved.current = null;
    },
  };
}
