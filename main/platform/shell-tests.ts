import type { NeedKey } from '../catalog/needs/index.js';

/**
 * Conditions for `/bin/sh`, which spare the OS entry a start of Lull. Each succeeds only if nothing has changed for
 * certain; on any doubt it fails, and Lull looks for itself.
 */
export interface ShellTests {
  /** By need: that it is still not met. `target` is that of its probe. Undefined where the shell cannot tell. */
  stillUnmet: { [K in NeedKey]?: (target: string) => string | undefined };
  sameLogin(login: Record<'boot' | 'session', string>): string;
  /** No condition, but a command that shows a notification where Lull itself cannot start. */
  notify(text: string): string;
}
