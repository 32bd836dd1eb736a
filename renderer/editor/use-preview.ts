import { useEffect, useState } from 'preact/hooks';
import type { JsonObject } from '../../main/base/data.js';
import { LullError, type FieldError, messageOf } from '../../main/base/errors.js';
import type { Params, Result } from '../../main/contract/methods.js';
import { call } from '../lib/bridge.js';
import { textOf, valueAt } from './draft.js';

const TYPING_PAUSE_MS = 150;

export function problemsOf(error: unknown): FieldError[] {
  return error instanceof LullError && error.problems.length
    ? error.problems
    : [{ path: [], message: messageOf(error) }];
}

type Entry = Params<'jobs.preview'> & { job?: JsonObject };

interface Verdict {
  of: Entry;
  preview?: Result<'jobs.preview'>;
  problems: FieldError[];
}

const isFilled = ({ job }: Entry, { path }: FieldError): boolean => textOf(valueAt(job, path)) !== '';

/** What Lull makes of an entry, asked whenever the typing pauses. */
export function usePreview(entry: Entry) {
  const [verdict, setVerdict] = useState<Verdict>();
  useEffect(() => {
    let current = true;
    const ask = () =>
      void call('jobs.preview', entry).then(
        (preview) => current && setVerdict({ of: entry, preview, problems: [] }),
        (error: unknown) => current && setVerdict({ of: entry, problems: problemsOf(error) }),
      );
    const timer = setTimeout(ask, verdict ? TYPING_PAUSE_MS : 0);
    return () => {
      current = false;
      clearTimeout(timer);
    };
  }, [JSON.stringify(entry)]);
  // What was said of an empty field would show under its first letters, and make the form jump.
  const problems = verdict?.problems.filter((one) => isFilled(verdict.of, one) || !isFilled(entry, one));
  return { preview: verdict?.preview, problems: problems ?? [] };
}
