import type { Paths } from '../base/paths.js';
import { describeTime } from '../base/units.js';
import type { Finding, OsStatus } from '../contract/views.js';
import type { BackendName } from '../platform/entries.js';
import type { Platform } from '../platform/platform.js';
import { isPresent } from './launcher.js';
import { readRecord } from './record.js';

/* Holds what the OS says of Lull's entries against what Lull has told it. */

export async function checkWake(
  site: { paths: Paths; platform: Pick<Platform, 'scheduler'> },
  { installed, backend, nextWakeAt, detail }: OsStatus['wake'],
): Promise<Finding> {
  const recorded = readRecord(site.paths.home).wake;
  const fault = (what: string, fix = 'Run "lull os install" again.'): Finding => ({
    status: 'fault',
    detail: what,
    fix,
  });
  if (!installed && !recorded)
    return {
      status: 'warning',
      detail: 'off: jobs wait while Lull is closed',
      fix: 'Run "lull os install", or switch it on in the window\'s Settings.',
    };
  if (!installed || recorded?.failure) return fault(detail);
  if (!recorded) return fault(`${detail}: Lull has lost its record of it, and does not keep it up to date`);
  if (!isPresent(recorded.launcher))
    return fault(`${detail}: it starts ${recorded.launcher.cli[0]}, which has moved`);
  const obstacle = (await site.platform.scheduler(backend as BackendName)).obstacle?.();
  if (obstacle) return fault(`${detail}, but ${obstacle.detail}`, obstacle.fix);
  const next = nextWakeAt
    ? `next ${describeTime(Date.parse(nextWakeAt), Date.now())}`
    : 'no job has a deadline';
  return { status: 'ok', detail: `${detail}; ${next}` };
}

export function checkLogin(home: string, { installed, detail }: OsStatus['login']): Finding {
  const recorded = readRecord(home).login;
  const fix = 'Run "lull os install --login".';
  if (!installed) return recorded ? { status: 'warning', detail, fix } : { status: 'ok', detail: 'off' };
  if (recorded && !isPresent(recorded.launcher))
    return { status: 'fault', detail: `${detail} starts an app that has moved`, fix };
  return { status: 'ok', detail };
}

export function checkAlarm({ nextAt, obstacle, fix }: NonNullable<OsStatus['alarm']>): Finding {
  if (obstacle)
    return { status: 'warning', detail: `jobs with "wake" wait for the machine to wake: ${obstacle}`, fix };
  return {
    status: 'ok',
    detail: nextAt ? `next ${describeTime(Date.parse(nextAt), Date.now())}` : 'no such job has a deadline',
  };
}
