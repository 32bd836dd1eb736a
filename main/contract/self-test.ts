export interface SelfTestStep {
  name: string;
  /** `skipped` means that this computer has no such thing, as a server has no desktop. */
  result: 'passed' | 'failed' | 'skipped';
  message: string;
}

/** It holds nothing private, and so can go into a bug report. */
export interface SelfTestReport {
  /** The versions of Lull, its runtime and the system. */
  system: string;
  steps: SelfTestStep[];
}

/** What it is doing now, or a step that has ended. */
export type SelfTestProgress = { doing: string } | { step: SelfTestStep };
