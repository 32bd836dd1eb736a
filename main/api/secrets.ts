import { endRests, setRecord } from '../outbox/rule.js';
import { queueOfChannel } from '../outbox/standing.js';
import { recordChannelTry } from '../alerts/trouble.js';
import { logged } from '../base/own-log.js';
import { describeProblem, missingSecret } from '../catalog/problems.js';
import type { Publisher } from '../contract/methods.js';
import type { Readiness } from '../checks/readiness.js';
import { type Store, Engine, noteSecretChange, worksOf } from '../engine/index.js';
import type { Repositories } from '../secrets/ledger.js';
import { placesOf, removeSecret, setSecret, undoSecret } from '../secrets/passwords.js';
import { namesInText } from '../secrets/references.js';
import { type Users, channelsUsing, usesOf } from '../secrets/uses.js';
import type { Handlers } from './handler.js';
import { kindApis } from './kinds.js';

/** By secret: the repositories for which a job, a step or a hook gives it as the password. It reads the jobs once. */
async function passwordsInUse(store: Store): Promise<Map<string, Repositories>> {
  const kinds = await kindApis();
  const used = new Map<string, Repositories>();
  for (const job of store.jobs.list({}))
    for (const { work } of worksOf(job.spec))
      for (const [password, opens] of kinds.flatMap((kind) => kind.passwords?.(store, job, work) ?? []))
        for (const name of namesInText(password)) used.set(name, { ...used.get(name), ...opens });
  return used;
}

type Parts = Users & { engine: Engine; events: Publisher; readiness: Pick<Readiness, 'refresh'> };

/** The secret is stored by now, whatever becomes of this. What has failed for the old value is tried again. */
async function noteChange(parts: Parts, name: string): Promise<void> {
  const channels = await channelsUsing(name, parts);
  await parts.engine
    .submit((turn) => {
      noteSecretChange(turn, name);
      for (const channel of channels) setRecord(turn.store, queueOfChannel(channel.name), {});
      if (namesInText(parts.settings.current.proxy ?? '').includes(name)) endRests(turn.store);
    })
    .catch(logged('noting that a secret was set'));
  if (channels.length) parts.events.publish({ type: 'status' });
  await parts.readiness.refresh();
}

/** A channel that has lost its secret is dead now, and not only at its next alert. */
async function noteRemoval(parts: Parts, name: string): Promise<void> {
  const channels = await channelsUsing(name, parts);
  const lack = missingSecret(name);
  const verdict = { is: 'refused', why: describeProblem(lack), summary: lack.summary } as const;
  await parts.engine.submit((turn) =>
    channels.forEach((channel) => recordChannelTry(turn, channel.name, [], verdict)),
  );
  if (channels.length) parts.events.publish({ type: 'status' });
  await parts.readiness.refresh();
}

/** No method gives a value back. */
export const handlers: Handlers<'secrets', Parts> = {
  async 'secrets.list'({ secrets, store }) {
    const used = await passwordsInUse(store);
    const notes = secrets.notes();
    const passwords = [...notes]
      .map(([name, { opens, replacedBy = null }]) => ({
        name,
        opens: placesOf({ ...used.get(name), ...opens }),
        replacedBy,
      }))
      .filter(({ opens }) => opens.length);
    return { names: [...notes.keys()].sort(), passwords, backend: await secrets.backend() };
  },
  async 'secrets.set'(parts, { name, value }) {
    const { secrets, store } = parts;
    const kept = await setSecret(secrets, name, value, (await passwordsInUse(store)).get(name) ?? {});
    await noteChange(parts, name);
    return { backend: await secrets.backend(), kept: kept ?? null };
  },
  async 'secrets.undo'(parts, { name }) {
    await undoSecret(parts.secrets, name);
    await noteChange(parts, name);
    return null;
  },
  'secrets.uses': async (parts, { name }) => ({ uses: await usesOf(name, parts) }),
  async 'secrets.remove'(parts, { name, force }) {
    await removeSecret(parts.secrets, name, (await passwordsInUse(parts.store)).get(name) ?? {}, force);
    await noteRemoval(parts, name);
    return { uses: await usesOf(name, parts) };
  },
};
