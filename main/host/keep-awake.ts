import { keepsAwake } from '../engine/index.js';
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
  let isOn = false;
  const unlisten = engine.listen(({ type }) => {
    if (type !== 'started' && type !== 'ended' && type !== 'progress') return;
    const isWanted = engine.active.some(({ spec, isFrozen }) => keepsAwake(spec) && !isFrozen);
    if (isWanted !== isOn) set((isOn = isWanted));
  });
  return () => {
    unlisten();
    set(false);
  };
}
