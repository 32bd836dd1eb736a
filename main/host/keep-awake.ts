import { keepsAwake } from '../engine/dispatch/alarm.js';
import type { Owner } from './owner.js';

/** Keeps the machine awake while a job runs that asks for it. Returns a function that stops that. */
export async function keepAwake({ engine, desktop, platform }: Owner): Promise<() => void> {
  const sleep = await platform.sleep();
  let release: (() => void) | undefined;
  const set = (on: boolean) => {
    if (desktop) return desktop.keepAwake(on);
    if (on) return void (release ??= sleep.prevent());
    release?.();
    release = undefined;
  };
  const unlisten = engine.listen(({ type }) => {
    if (type === 'started' || type === 'ended') set(engine.active.some(({ spec }) => keepsAwake(spec)));
  });
  return () => {
    unlisten();
    set(false);
  };
}
