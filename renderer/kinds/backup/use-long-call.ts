import { useEffect, useRef, useState } from 'preact/hooks';
import type { Progress } from '../../../main/catalog/tools/tool.js';
import { call } from '../../lib/bridge.js';
import { attempt } from '../../lib/toasts.js';

const PROGRESS_MS = 400;

interface LongCall<T> {
  value?: T;
  error?: unknown;
  /** Set while it is under way. */
  progress?: Progress;
}

/**
 * A call on a backup, which may take long. A new one stops the one before, as does leaving the screen,
 * unless it `outlivesScreen`: the job's page then shows it, and stops it.
 */
export function useLongCall<T>(words: string, { outlivesScreen = false } = {}) {
  const [state, setState] = useState<LongCall<T>>({});
  const current = useRef<string | undefined>(undefined);

  function stop(): void {
    if (current.current) attempt(call('backups.stop', { token: current.current }));
  }

  function start(ask: (token: string) => Promise<T>): void {
    stop();
    const token = crypto.randomUUID();
    current.current = token;
    const show = (next: LongCall<T>) => current.current === token && setState(next);
    const showProgress = async () => {
      const { progress } = await call('backups.progress', { token });
      if (progress) show({ progress });
    };
    const timer = setInterval(() => attempt(showProgress()), PROGRESS_MS);
    const end = (last: LongCall<T>) => {
      clearInterval(timer);
      show(last);
      if (current.current === token) current.current = undefined;
    };
    show({ progress: { fraction: null, text: words } });
    ask(token).then(
      (value) => end({ value }),
      (error: unknown) => end({ error }),
    );
  }

  useEffect(() => (outlivesScreen ? undefined : stop), []);
  return { ...state, start, stop };
}

/** The same for a query of a backup, which is made at once, and again when `inputs` change. */
export function useBackupQuery<T>(
  words: string,
  ask: (token: string) => Promise<T>,
  inputs: unknown[],
): LongCall<T> {
  const query = useLongCall<T>(words);
  useEffect(() => query.start(ask), inputs);
  return query;
}
