import type { JobSpec } from '../engine/index.js';

/** The formats that `lull import` reads, and what the window calls them. */
export const IMPORT_FORMATS = {
  crontab: 'a crontab',
  systemd: 'systemd timers',
  launchd: 'launchd agents',
  schtasks: 'Task Scheduler tasks',
  anacrontab: 'an anacrontab',
  opml: "a feed reader's OPML file",
};

export type ImportFormat = keyof typeof IMPORT_FORMATS;

/** What would suit a job, and what it does not have yet. */
export interface Suggestion {
  keys: Pick<JobSpec, 'needs' | 'tool'>;
  /** After "Suggested:". */
  words: string;
}

/** A job of another scheduler, as Lull would run it. */
export interface Found {
  format: ImportFormat;
  job: JobSpec;
  /** What does not carry over as it was. */
  warnings: string[];
  /** How to switch the original off: a command, or else words. */
  switchOff?: { command: string } | { words: string };
}

export interface Findings {
  found: Found[];
  /** About what gave no job at all. */
  warnings: string[];
}

export interface PlannedImport extends Found {
  /** False where Lull has it already. */
  isNew: boolean;
  schedule: string;
  suggestion?: Suggestion;
}
