import { addressOf } from '../secrets/addresses.js';
import { recordOf } from '../outbox/rule.js';
import { describeUndeliverable, pingWarnings, queueOfChannel, undeliverableTo } from '../outbox/standing.js';
import { plural } from '../base/units.js';
import { type AlertChannel, secretOfChannel } from '../catalog/alerts.js';
import { WorkFailure } from '../catalog/problems.js';
import type { DoctorCheck, Finding, Role } from '../contract/views.js';
import { channelsIn, isFlapping } from '../engine/index.js';
import type { Users } from '../secrets/uses.js';
import { fault, ok, warning } from './finding.js';
import { checkSecretsIn, faultOfSecret } from './secrets.js';

/* The check-up of the ways out. It reads their secrets, and sends nothing. */

type Parts = Users & { role: Role };

async function checkChannel(channel: AlertChannel, { store, secrets, role }: Parts): Promise<Finding> {
  const { name, where } = channel;
  const undelivered = `those to "${name}" do not arrive`;
  const test = `run "lull alerts test ${name}"`;
  try {
    await addressOf(channel, secrets);
  } catch (error) {
    const isOwn = error instanceof WorkFailure && error.failure.subject === secretOfChannel(name);
    return {
      ...faultOfSecret(undelivered, error),
      ...(isOwn && { fix: `Add it again, with "lull alerts add ${name}".` }),
    };
  }
  const { trouble, why } = recordOf(store, queueOfChannel(name));
  if (trouble) return fault(`${undelivered}: ${trouble}`, `Mend that, then ${test}.`);
  const lost = undeliverableTo(store, name);
  if (lost.length)
    return warning(
      describeUndeliverable(name, lost),
      `See "lull alerts ls", then run "lull alerts clear ${name}".`,
    );
  const waiting = store.outbox.count(queueOfChannel(name));
  const behind = `"${name}" has yet to take ${plural(waiting, 'alert')}`;
  if (waiting && why)
    return warning(`${behind}: ${why}`, 'Lull tries again by itself; "lull alerts ls" says when.');
  if (waiting && role === 'command')
    return warning(behind, 'Run "lull open", "lull serve" or "lull run-due".');
  return ok(`"${name}" goes to ${where}`);
}

async function checkHeartbeat(url: string, { store, secrets }: Users): Promise<Finding> {
  const lack = await checkSecretsIn('it cannot be sent', url, secrets);
  if (lack) return lack;
  const { trouble } = recordOf(store, { kind: 'ping', to: url });
  if (trouble) return fault(`it does not get through: ${trouble}`, 'Check its address in the settings.');
  const { unwell = [], dueAt = 0 } = store.getMeta('heartbeat') ?? {};
  const [job] = unwell.length ? store.jobs.list({ ids: unwell }) : [];
  if (job)
    return ok(
      `it is marked as failed, since ${job.spec.name} ${isFlapping(job) ? 'is flapping' : 'is not well'}`,
    );
  return ok(
    dueAt <= Date.now() ? 'it is due, and is requested as soon as Lull runs' : 'it is requested daily',
  );
}

export async function checkOutbox(parts: Parts): Promise<DoctorCheck[]> {
  const { store, secrets, settings } = parts;
  const { proxy, heartbeat } = settings.current;
  const checks: DoctorCheck[] = [];
  for (const channel of channelsIn(store))
    checks.push({ name: 'alerts', ...(await checkChannel(channel, parts)) });
  const lost = pingWarnings(store);
  const beat = heartbeat && (await checkHeartbeat(heartbeat, parts));
  // Its refusal is among the pings', and says more.
  if (
    beat &&
    (beat.status !== 'ok' || !store.outbox.undeliverable('ping').some(({ to }) => to === heartbeat))
  )
    checks.push({ name: 'heartbeat', ...beat });
  checks.push(
    ...lost.map((words) => ({
      name: 'pings',
      ...warning(words, 'Check that address. To try the heartbeat again, set it again.'),
    })),
  );
  if (!proxy) return checks;
  const lack = await checkSecretsIn('no request gets out', proxy, secrets);
  return [...checks, { name: 'proxy', ...(lack ?? ok('it is set, and lacks no secret')) }];
}
