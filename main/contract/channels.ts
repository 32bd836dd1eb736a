import type { Added } from '../engine/index.js';
import type { Findings, ImportFormat } from './imports.js';
import type { ApiEvent, MethodName, Params, WireError } from './methods.js';
import type { SelfTestProgress, SelfTestReport } from './self-test.js';

/* All that passes between the window and the main process. Both sides take their types from here. */

export type SettingsSection =
  'general' | 'notifications' | 'alerts' | 'secrets' | 'files' | 'doctor' | 'about';

/** Where the window should be. */
export type Route =
  | { screen: 'jobs' }
  | { screen: 'new' }
  /** With `remedy`, the page does that at once, if the job still offers it. */
  | { screen: 'job'; id: number; runId?: number; remedy?: string }
  | { screen: 'reply'; id: number }
  | { screen: 'queue'; name: string }
  /** Asks whether to quit, over whatever the window shows. */
  | { screen: 'quit'; names: string[] }
  | { screen: 'settings'; section?: SettingsSection; secret?: string };

/** What the application menu and the keyboard can ask of the page. */
export type Command =
  | ('jobs' | 'timeline' | 'notices' | 'settings' | 'about' | 'shortcuts' | 'back' | 'find')
  | ('new' | 'import-file' | 'linked-files' | 'import-crontab' | 'import-jobs' | 'export' | 'save' | 'undo')
  | ('run' | 'pause' | 'edit' | 'duplicate');

export type BulkMethod = `jobs.${'run' | 'cancel' | 'pause' | 'snooze' | 'remove' | 'restore'}`;

export interface BulkResult {
  /** How many jobs the action has changed. */
  count: number;
  /** How many more were cancelled, because they came after a removed one. */
  cancelled: number;
  undo: number | null;
  /** The names of the jobs that it could not be done to. */
  passedOver: string[];
  /** The new names of the restored jobs whose own were taken. */
  renamed: string[];
}

/** What applying a job file would do. `jobs` holds only the first few of a long file. */
export interface ImportPreview {
  file: string;
  count: number;
  warnings: string[];
  jobs: { name: string; work: string; change: Added['change'] }[];
}

export interface Licence {
  name: string;
  version: string;
  licence: string;
  text: string;
}

export interface About {
  runtime: string;
  licences: Licence[];
}

/** What the window may ask for. */
export interface Requests {
  /** The contract. The result is JSON text, which crosses into the page many times faster than objects do. */
  api: (method: MethodName, params: unknown) => Promise<string>;
  /** The route that the window was opened for. */
  'initial-route': () => Route;
  /** The jobs that are on screen, whose results therefore need no notification while the window has focus. */
  showing: (jobIds: number[]) => void;
  'open-link': (url: string) => void;
  /** Shows a folder that this window has restored into. */
  'open-restored': (folder: string) => Promise<void>;
  /** These two stand in for calls whose answers, with thousands of jobs, would hold up the page. */
  'job-ids': (params: Params<'jobs.list'>) => Promise<number[]>;
  bulk: (method: BulkMethod, params: unknown) => Promise<BulkResult>;
  /** Each of these shows a dialog, and gives null if that is cancelled. The page never names a file itself. */
  'choose-path': (kind: 'file' | 'folder' | 'new-file') => Promise<string | null>;
  'choose-crontab': () => Promise<string | null>;
  'choose-foreign': (format: ImportFormat, kind: 'file' | 'folder') => Promise<Findings | null>;
  'choose-job-file': () => Promise<ImportPreview | null>;
  'export-jobs': (ids: number[]) => Promise<{ file: string; count: number } | null>;
  /** Applies the file that was last chosen, as it was previewed. */
  'apply-job-file': () => Promise<number>;
  /** Opens a file in the user's editor, if it is linked. */
  'open-linked': (file: string) => Promise<void>;
  /** An unsaved job, as text, which outlives the window. */
  'keep-draft': (draft: string | null) => void;
  'kept-draft': () => string | null;
  'has-tray': () => Promise<boolean>;
  /** Asks first where that would cut off long work, unless the user `isSure`. */
  quit: (isSure: boolean) => Promise<void>;
  /** An answer that is being typed outlives its window. */
  'keep-answer': (question: string, text: string) => void;
  'kept-answer': (question: string) => string;
  about: () => Promise<About>;
  /** Its progress is pushed meanwhile. */
  'self-test': () => Promise<SelfTestReport>;
  'stop-self-test': () => void;
  'copy-text': (text: string) => Promise<void>;
  /** Opens the system's settings at what lets Lull read all of the user's files. */
  'open-grants': () => Promise<void>;
}

/** What the main process tells the window. */
export interface Pushes {
  event: ApiEvent;
  route: Route;
  command: Command;
  'self-test': SelfTestProgress;
}

/** An error loses all but its message on the way through IPC, so it travels as a value. */
export type Reply<T> = { value: T } | { error: WireError };

/** `window.lull` in the page. */
export interface Bridge {
  request<C extends keyof Requests>(
    channel: C,
    ...args: Parameters<Requests[C]>
  ): Promise<Reply<Awaited<ReturnType<Requests[C]>>>>;
  on<C extends keyof Pushes>(channel: C, listener: (value: Pushes[C]) => void): () => void;
}
