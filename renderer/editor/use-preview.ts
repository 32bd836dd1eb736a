import { useEffect, useState } from 'preact/hooks';
import { LullError, type Problem, messageOf } from '../../main/base/errors.js';
import type { Params, Result } from '../../main/contract/methods.js';
import { call } from '../lib/bridge.js';

const TYPING_PAUSE_MS = 150;

export function problemsOf(error: unknown): Problem[] {
  return error instanceof LullError && error.problems.length
    ? error.problems
    : [{ path: [], message: messageOf(error) }];
}

/** What Lull makes of an entry, asked whenever the typing pauses. */
export function usePreview(entry: Params<'jobs.preview'>) {
  const [verdict, setVerdict] = useState<{ preview?: Result<'jobs.preview'>; problems: Problem[] }>();
  useEffect(() => {
    let current = true;
    const ask = () =>
      void call('jobs.preview', entry).then(
        (preview) => current && setVerdict({ preview, problems: [] }),
        (error: unknown) => current && setVerdict({ problems: problemsOf(error) }),
      );
    const timer = setTimeout(ask, verdict ? TYPING_PAUSE_MS : 0);
    return () => {
      current = false;
      clearTimeout(timer);
    };
  }, [JSON.stringify(entry)]);
  return { preview: verdict?.preview, problems: verdict?.problems ?? [] };
}
