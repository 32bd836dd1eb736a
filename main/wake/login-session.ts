import { type Engine, type Store, fireSystemTrigger } from '../engine/index.js';
import type { Login, UserSession } from '../platform/platform.js';

/* Tells one login from the next, in the same way whether the app, `serve` or a timer's `run-due` asks. */

/** A start without a desktop counts as a login, for `@reboot`. The first desktop after it is then the same one. */
export function compareLogins(last: Login | undefined, now: Login): 'same' | 'continued' | 'new' {
  if (last?.boot !== now.boot) return 'new';
  if (!now.session || now.session === last.session) return 'same';
  return last.session ? 'new' : 'continued';
}

export function lastLogin(store: Store): Login | undefined {
  const [boot, session = ''] = store.getMeta('lastLogin')?.split('\n') ?? [];
  return boot === undefined ? undefined : { boot, session };
}

/** Whether `run-due` tells one login from the next. Where that is costly, it does so only for a job that asks. */
export const mindsLogins = (store: Store, { isCostly }: UserSession): boolean =>
  !isCostly || store.jobs.triggeredBy('login').length > 0;

/** Fires the `on: login` jobs, unless that was done for this login. */
export async function noteLogin(engine: Engine, userSession: UserSession): Promise<void> {
  const now = await userSession.current();
  const verdict = compareLogins(lastLogin(engine.store), now);
  if (verdict === 'same') return;
  await engine.submit((turn) => {
    turn.store.setMeta('lastLogin', `${now.boot}\n${now.session}`);
    if (verdict === 'new') fireSystemTrigger(turn, 'login');
  });
}
