import { addressOf } from '../alerts/address.js';
import { recordOf } from '../alerts/rule.js';
import { describeUndeliverable, pingWarnings, queueOfChannel, undeliverableTo } from '../alerts/standing.js';
import { plural } from '../base/units.js';
import type { AlertChannel } from '../catalog/alerts.js';
import type { DoctorCheck, Finding } from '../contract/views.js';
import { channelsIn } from '../engine/index.js';
import type { Users } from '../secrets/uses.js';
import { fault, ok, warning } from './finding.js';
import { checkSecretsIn, faultOfSecret } from './secrets.js';

/* The check-up of the ways out. It reads their secrets, and sends nothing. */

async function checkChannel(channel: AlertChannel, { store, secrets }: Users): Promise<Finding> {
  const { name, where } = channel;
  const undelivered = `those to "${name}" do not arrive`;
  const test = `run "lull alerts test ${name}"`;
  try {
    await addressOf(channel, secrets);
  } catch (error) {
    return faultOfSecret(undelivered, error);
  }
  const { trouble, tries } = recordOf(store, queueOfChannel(name));
  if (trouble) return fault(`${undelivered}: ${trouble}`, `Mend that, then ${test}.`);
  const lost = undeliverableTo(store, name);
  if (lost.length)
    return warning(
      describeUndeliverable(name, lost),
      `See "lull alerts ls", then run "lull alerts clear ${name}".`,
    );
  const waiting = store.outbox.count(queueOfChannel(name));
  if (tries && waiting)
    return warning(`"${name}" has yet to take ${plural(waiting, 'alert')}`, `To see why, ${test}.`);
  return ok(`"${name}" goes to ${where}`);
}

async function checkHeartbeat(url: string, { store, secrets }: Users): Promise<Finding> {
  const lack = await checkSecretsIn('it cannot be sent', url, secrets);
  if (lack) return lack;
  const { trouble } = recordOf(store, { kind: 'ping', to: url });
  if (trouble) return fault(`it does not get through: ${trouble}`, 'Check its address in the settings.');
  const isFailed = store.getMeta('heartbeat')?.unwell.length;
  return ok(isFailed ? 'it is marked as failed, since a job is not well' : 'it is requested daily');
}

export async function checkOutbox(parts: Users): Promise<DoctorCheck[]> {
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
  checks.push(...lost.map((words) => ({ name: 'pings', ...warning(words, 'Check that address.') })));
  if (!proxy) return checks;
  const lack = await checkSecretsIn('no request gets out', proxy, secrets);
  return [...checks, { name: 'proxy', ...(lack ?? ok('it is set, and lacks no secret')) }];
}
