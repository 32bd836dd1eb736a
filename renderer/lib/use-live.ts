import { useEffect, useLayoutEffect, useState } from 'preact/hooks';
import { observe } from '../../main/contract/live.js';
import type { Api, ApiEvent } from '../../main/contract/methods.js';
import { api, call } from './bridge.js';
import { inNextFrame, nextFrame, pause } from './frame.js';

export interface Live<T> {
  /** The last value read, which stays while the next is under way or has failed. */
  value?: T;
  error?: unknown;
}

interface LiveOptions {
  /** Which events make the value stale. By default those about jobs do. */
  on?: ApiEvent['type'][] | ((event: ApiEvent) => boolean);
  /** For values that change without an event. */
  everyMs?: number;
  /** For values that are costly to read. */
  atMostEveryMs?: number;
}

/** A source of events that also says "read again" by the clock. */
function ticking(everyMs: number): Api {
  return {
    call,
    subscribe(listener) {
      const timer = setInterval(() => listener({ type: 'reset' }), everyMs);
      const unsubscribe = api.subscribe(listener);
      return () => {
        clearInterval(timer);
        unsubscribe();
      };
    },
  };
}

/** Reads at once, and again when an event calls for it: never twice in a frame, and not while the window is hidden. */
export function useLive<T>(read: () => Promise<T>, inputs: unknown[], options: LiveOptions = {}): Live<T> {
  const [live, setLive] = useState<Live<T>>({});
  useLayoutEffect(() => {
    const { on = ['jobs'], everyMs, atMostEveryMs = 0 } = options;
    let readAt: number | undefined;
    let active = true;
    let failures = 0;
    async function paced() {
      if (readAt !== undefined) {
        if (atMostEveryMs) await pause(readAt + atMostEveryMs - performance.now());
        await nextFrame();
        if (!active) throw new Error('no longer on screen');
      }
      readAt = performance.now();
      // Counting failures makes the same value new again after one, which clears the error.
      return { value: await read(), failures };
    }
    const stop = observe(
      everyMs ? ticking(everyMs) : api,
      paced,
      ({ value }) => inNextFrame(() => active && setLive({ value })),
      (error) => {
        failures += 1;
        inNextFrame(() => active && setLive(({ value }) => ({ value, error })));
      },
      (event) => event.type === 'reset' || (typeof on === 'function' ? on(event) : on.includes(event.type)),
    );
    return () => {
      active = false;
      stop();
    };
  }, inputs);
  return live;
}

export const useSettings = () => useLive(() => call('settings.get', {}), [], { on: ['settings'] });
export const useStatus = () => useLive(() => call('status.get', {}), [], { on: ['status'] });
export const useRecipes = (everyMs?: number) =>
  useLive(
    async () => (await call('recipes.list', {})).recipes.filter(({ isShortcut }) => !isShortcut),
    [everyMs],
    { on: [], everyMs },
  );
export const useTemplates = () => useLive(() => call('templates.list', {}), [], { on: [] });

/** The time, for a component that shows it and must therefore be drawn again as it passes. */
export function useNow(everyMs = 1000): number {
  const [, redraw] = useState({});
  useEffect(() => {
    const timer = setInterval(() => document.hidden || inNextFrame(() => redraw({})), everyMs);
    return () => clearInterval(timer);
  }, [everyMs]);
  return Date.now();
}
