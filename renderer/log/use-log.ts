import { useLayoutEffect, useMemo, useState } from 'preact/hooks';
import { observe } from '../../main/contract/live.js';
import { api, call } from '../lib/bridge.js';
import { inNextFrame, nextFrame } from '../lib/frame.js';
import { LogLines } from './log-lines.js';

/** Small enough to take in between two frames. */
const CHUNK_BYTES = 128 * 1024;

interface LogState {
  bytesRead: number;
  size: number;
  ended: boolean;
  error?: unknown;
}

/** Reads a run's log from its beginning, and goes on as it grows. `state` is undefined until the first answer. */
export function useLog(runId: number): { lines: LogLines; state?: LogState } {
  const lines = useMemo(() => new LogLines(), [runId]);
  const [state, setState] = useState<LogState>();
  useLayoutEffect(() => {
    let offset = 0;
    let active = true;
    async function catchUp(): Promise<void> {
      while (active) {
        const { text, next, size, ended } = await call('logs.read', { runId, offset, limit: CHUNK_BYTES });
        const atEnd = next >= size || next === offset;
        lines.append(text);
        offset = next;
        inNextFrame(() => setState({ bytesRead: atEnd ? size : next, size, ended }));
        if (atEnd) return void (await nextFrame());
      }
    }
    const stop = observe(
      api,
      catchUp,
      () => undefined,
      (error) => setState({ bytesRead: offset, size: offset, ended: true, error }),
      (event) => event.type === 'reset' || (event.type === 'log' && event.runId === runId),
    );
    return () => {
      active = false;
      stop();
    };
  }, [runId]);
  return { lines, state };
}
