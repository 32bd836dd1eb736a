import { logged } from '../base/own-log.js';
import { type AlertChannel, secretOfChannel } from '../catalog/alerts.js';
import type { Settings } from '../contract/settings.js';
import { type JobSpec, type Store, channelsIn, worksOf } from '../engine/index.js';
import { namesInText, namesInWork } from './references.js';
import type { SecretStore } from './store.js';

export interface Users {
  store: Store;
  secrets: SecretStore;
  settings: { current: Settings };
}

const MAX_NAMED = 10;

/** A channel's address is a secret, and may name others. */
export async function channelsUsing(
  name: string,
  { store, secrets }: Omit<Users, 'settings'>,
): Promise<AlertChannel[]> {
  const using: AlertChannel[] = [];
  for (const channel of channelsIn(store).filter(({ kind }) => kind !== 'command')) {
    const own = secretOfChannel(channel.name);
    const address = own === name ? '' : await secrets.get(own).catch(logged(`reading ${own}`));
    if (own === name || namesInText(address ?? '').includes(name)) using.push(channel);
  }
  return using;
}

function namesInJob(spec: JobSpec): string[] {
  const addresses = [spec.ping, ...(spec.on ?? []).map((one) => JSON.stringify(one))];
  return [
    ...worksOf(spec).flatMap(({ work }) => namesInWork(work)),
    ...addresses.flatMap((text = '') => namesInText(text)),
  ];
}

/** In words, like `the job "backup"`. */
export async function usesOf(name: string, parts: Users): Promise<string[]> {
  const jobs = parts.store.jobs.list({}).filter(({ spec }) => namesInJob(spec).includes(name));
  const settings = (['proxy', 'heartbeat'] as const).filter((key) =>
    namesInText(parts.settings.current[key] ?? '').includes(name),
  );
  return [
    ...settings.map((key) => `the ${key}`),
    ...(await channelsUsing(name, parts)).map((channel) => `the alert channel "${channel.name}"`),
    ...jobs.slice(0, MAX_NAMED).map(({ spec }) => `the job "${spec.name}"`),
    ...(jobs.length > MAX_NAMED ? [`${jobs.length - MAX_NAMED} more jobs`] : []),
  ];
}
