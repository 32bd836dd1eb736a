import { isLoopback } from '../base/loopback.js';
import { ALL_NEEDS, type NeedKey, type Needs } from '../catalog/needs/index.js';
import type { Signals } from '../catalog/signals.js';
import { requestOf, traitsOf, valueOfWork } from '../catalog/work/index.js';
import type { JobSpec } from './spec.js';

/** A job's needs with the implied ones filled in, and with what each must know of the job. */
export type FullNeeds = Needs & { [K in NeedKey as `${K}At`]?: string };

export interface NeedCheck {
  need: NeedKey;
  /** `unknown` counts as met. `checking` holds a start, but does not stop a run. */
  status: 'met' | 'unmet' | 'unknown' | 'checking';
  /** What is needed: "mains power". */
  wants: string;
  /** How things stand: "on battery, 64%". */
  detail: string;
}

export function needsOf(spec: JobSpec): FullNeeds | undefined {
  const goesOnline = (spec.steps ?? [spec]).some((work) => {
    const request = requestOf(work);
    return request !== undefined && !isLoopback(request.url);
  });
  if (!goesOnline && !spec.needs) return undefined;
  const needs: FullNeeds = { ...spec.needs };
  if (goesOnline) needs.network ??= 'any';
  for (const [key, need] of given(needs)) {
    if (need.at)
      needs[`${key}At`] = need.at({
        cwd: spec.cwd,
        writesTo: traitsOf(spec).writesTo?.(valueOfWork(spec)),
        needs,
      });
  }
  return needs;
}

const given = (needs: FullNeeds | undefined) =>
  needs ? ALL_NEEDS.filter(([key]) => needs[key] !== undefined) : [];

export const usesNetwork = (needs: FullNeeds | undefined): boolean =>
  given(needs).some(([key, need]) => need.usesNetwork?.(needs?.[key]));

/** The key of the signal that a need reads. */
const signalKey = (needs: FullNeeds, [key, { signal }]: (typeof ALL_NEEDS)[number]): string =>
  typeof signal === 'string' ? signal : `${key}:${signal.target(needs[key], needs[`${key}At`] ?? '')}`;

export const signalKeys = (needs: FullNeeds | undefined): string[] =>
  needs ? given(needs).map((entry) => signalKey(needs, entry)) : [];

export function checkNeeds(needs: FullNeeds | undefined, signals: Signals): NeedCheck[] {
  if (!needs) return [];
  return given(needs).map(([need, definition]) => {
    const key = signalKey(needs, [need, definition]);
    const [met, wants, detail] = definition.judge(needs[need], signals, signals.probes[key]);
    if (signals.checking.includes(key)) return { need, status: 'checking', wants, detail: 'checking' };
    if (met === null) return { need, status: 'unknown', wants, detail: 'unknown, so it counts as met' };
    return { need, status: met ? 'met' : 'unmet', wants, detail };
  });
}

export const firstUnmet = (needs: FullNeeds | undefined, signals: Signals): NeedCheck | undefined =>
  checkNeeds(needs, signals).find((check) => check.status === 'unmet');

export const holdsStart = (check: NeedCheck): boolean =>
  check.status === 'unmet' || check.status === 'checking';
