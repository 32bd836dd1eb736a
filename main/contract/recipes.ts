import type { RecipeKind } from './kinds.js';

/** What a recipe asks. Every answer is text; that of a `flag` is `yes` or `no`. */
export interface RecipeQuestion {
  key: string;
  label: string;
  /** A `target` is a folder that may be on a disk which comes and goes. A `server` has a form of its kind's. */
  type: 'text' | 'folder' | 'target' | 'server' | 'when' | 'flag' | 'password' | 'choice';
  /** The answers to a `choice`, each with its words. */
  options?: (readonly [answer: string, words: string])[];
  /** Few need it: the window folds it away, and the terminal does not ask it. */
  isFolded?: boolean;
  /** A `target` that is only read from, so that a read-only disk will do. */
  isOnlyRead?: boolean;
  hint?: string;
  /** The answer of someone who gives none. */
  usual?: string;
  /** A `flag` that is off for whoever gives no answer, and is offered as on while that question has one of these answers. */
  suggested?: { key: string; answers: string[] };
  optional?: boolean;
  /** It takes several answers, one on each line. */
  many?: boolean;
}

export type Answers = Partial<Record<string, string>>;

export interface RecipeView {
  id: string;
  title: string;
  description: string;
  kind: RecipeKind;
  questions: RecipeQuestion[];
  /** It can show what the job would look at, before that is added. */
  hasSample?: boolean;
  /** It is another recipe with some answers given, and is not offered by itself. */
  isShortcut?: boolean;
  /** Says that its tool is not installed, and how to install it. */
  missing: string | null;
}

export interface Disk {
  place: string;
  label: string | null;
  isReadOnly?: boolean;
}
