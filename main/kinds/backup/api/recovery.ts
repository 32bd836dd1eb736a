import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import type { Handlers } from '../../../api/handler.js';
import type { KindParts } from '../../../api/kind.js';
import { type BringingParts, bringBack, movedHere } from '../../../api/setup/bring-back.js';
import { unseal } from '../../../api/setup/seal.js';
import type { Setup } from '../../../api/setup/setup.js';
import { LullError, messageOf } from '../../../base/errors.js';
import { isInside, resolveUserPath, shortenHome } from '../../../base/paths.js';
import { listed, plural } from '../../../base/units.js';
import type { Params } from '../../../contract/methods.js';
import { iso } from '../../../views/present.js';
import { exclusively } from '../../../workers/exclusive.js';
import type { Recovered } from '../contract/views.js';
import { oneBackup } from '../destinations.js';
import type { BackupReader } from '../worker/reader.js';
import { type Journal, forgetJournal, journalIn, portionsLeft, recoverFiles } from '../worker/recover.js';
import { type FilePlan, differingFolder, lackOfRoom, planFiles } from '../worker/recovery-plan.js';
import type { Snapshot } from '../worker/repository.js';
import { withScratch } from '../worker/scratch.js';
import { SETUP_FILE, localPath } from '../worker/trees/paths.js';
import { withReader } from './open.js';
import { leadToRepository, namedPathsIn, otherPlacesIn } from './recovered-job.js';

/* Brings all of a backup onto a computer that has none of it. */

type Order = Params<'backups.recover'>;
type Saved = { setup?: Setup; setupFault?: string; needsEarlierPassword?: boolean };

const NAMED = 3;
const NO_SETUP =
  'The backup holds no jobs, settings or secrets, since "saveSetup" was off. Make your backup job anew, with the same place and password';
const SAVED_EARLIER =
  "Lull's jobs, settings and secrets were saved before the backup's password was changed, and come back only with the earlier password";
const WRONG_EARLIER = `${SAVED_EARLIER}. The one that you have given is not it`;

/** The files are worth having also where this fails. */
async function setupIn({ parts }: BackupReader, snapshot: Snapshot, order: Order): Promise<Saved> {
  if (!snapshot.hasSetup) return {};
  const file = `${snapshot.databases}/${SETUP_FILE}`;
  try {
    const sealed = await withScratch(parts.context.paths, async (scratch) => {
      await parts.archive.extract(snapshot, [file], scratch, { isQuick: true });
      return fs.readFileSync(path.join(scratch, file));
    });
    for (const password of [order.source.password, order.earlierPassword ?? []].flat()) {
      const setup = await unseal(sealed, password);
      if (setup) return { setup };
    }
    return { setupFault: order.earlierPassword ? WRONG_EARLIER : SAVED_EARLIER, needsEarlierPassword: true };
  } catch (error) {
    parts.task.signal.throwIfAborted();
    return { setupFault: `Lull's jobs, settings and secrets cannot be read: ${messageOf(error)}` };
  }
}

function linkedIn({ setup }: Saved): Map<string, string> {
  const inHome = (setup ? namedPathsIn(setup) : []).flatMap(([real, named]) => {
    const home = setup?.homes.find((one) => isInside(named, one));
    return home ? [[real, path.join(os.homedir(), path.relative(home, named))] as const] : [];
  });
  return new Map(inHome);
}

async function planOf(reader: BackupReader, order: Order): Promise<Saved & { plan: FilePlan }> {
  const snapshot = await reader.pick(await reader.history(order.snapshot), { snapshot: order.snapshot });
  const outside = order.outside && resolveUserPath(order.outside, order.folder);
  const reading = setupIn(reader, snapshot, order);
  // borg lets only one process at a time use its cache.
  if (!reader.parts.archive.readsBesideWriter) await reading;
  const whereabouts = reading.then((saved) => ({ outside, linked: linkedIn(saved) }));
  const [plan, saved] = await Promise.all([planFiles(reader, snapshot, whereabouts), reading, whereabouts]);
  return { ...saved, plan };
}

function missingFiles({ places }: FilePlan, { differing, differingPaths, damage }: Journal): string[] {
  const named = differingPaths.slice(0, NAMED).map(shortenHome);
  const some = listed([...named, ...(differingPaths.length > NAMED ? ['more'] : [])], 'and');
  const outside = places.filter(({ isOutside, from, to }) => isOutside && localPath(from) !== to);
  return [
    ...damage,
    ...outside.map(
      ({ from, to }) => `${localPath(from)} was not in the old home folder, and is now in ${shortenHome(to)}`,
    ),
    ...(differing
      ? [
          `${plural(differing, 'file')} had another of the same name here, which stays (${some}). The saved ${differing > 1 ? 'ones are' : 'one is'} in ${shortenHome(differingFolder())}`,
        ]
      : []),
  ];
}

async function recover(
  parts: KindParts & BringingParts,
  reader: BackupReader,
  order: Order,
): Promise<Recovered> {
  const { plan, setup: saved, setupFault = NO_SETUP } = await planOf(reader, order);
  const { snapshot } = plan;
  const journal = await recoverFiles(reader, plan);
  const setup = saved && movedHere(saved);
  const counted = { at: snapshot.at, files: journal.files };
  const { place, task } = reader.parts;
  const { with: tool } = oneBackup(task.work.backup);
  const { password, env = {} } = order.source;
  if (setup) leadToRepository(setup, { place, tool, password, env }, counted);
  task.setProgress({ fraction: null, text: "Bringing back Lull's set-up" });
  const { jobs, missing } = setup ? await bringBack(parts, setup) : { jobs: [], missing: [setupFault] };
  forgetJournal(reader);
  const all = [...missingFiles(plan, journal), ...missing];
  for (const line of all) reader.parts.context.log.write(`${line}\n`);
  return {
    ...{ files: journal.files, jobs, missing: all, isWhole: !journal.damage.length },
    pausedBefore: (setup?.jobs ?? []).flatMap(({ wasPaused, definition }) =>
      wasPaused ? definition.name : [],
    ),
    ...{ snapshot: snapshot.id, at: iso(snapshot.at), otherPlaces: saved ? otherPlacesIn(saved) : [] },
  };
}

const describe = ({ files, jobs }: Recovered): string =>
  `Recovered ${plural(files, 'file')} and ${plural(jobs.length, 'job')}`;

export const handlers: Handlers<'backupRecovery', KindParts & BringingParts> = {
  'backups.planRecovery': (parts, order) =>
    withReader(parts, order, (reader) =>
      reader.reading(async () => {
        const { plan, setup, setupFault = null, needsEarlierPassword = false } = await planOf(reader, order);
        const { snapshot, places, portions } = plan;
        const sum = (key: 'files' | 'bytes') => portions.reduce((all, portion) => all + portion[key], 0);
        return {
          ...{ snapshot: snapshot.id, at: iso(snapshot.at), host: snapshot.host ?? null },
          ...{ files: sum('files'), bytes: sum('bytes'), setupFault, needsEarlierPassword },
          otherPlaces: setup ? otherPlacesIn(setup) : [],
          folders: places.map(({ from, to, isOutside }) => ({ from: localPath(from), to, isOutside })),
          isBegun: portionsLeft(reader, plan).length < portions.length,
          tooLittleRoom:
            (await lackOfRoom(plan, portionsLeft(reader, plan), reader.parts.task.signal)) ?? null,
          setup: setup
            ? {
                jobs: setup.jobs.map(({ definition }) => definition.name),
                channels: setup.channels.map(({ name }) => name),
                secrets: setup.secrets.length,
                links: setup.links.length,
              }
            : null,
        };
      }),
    ),

  'backups.recover'(parts, order) {
    return withReader(parts, { ...order, operation: { name: 'recover', describe } }, (reader) =>
      exclusively(parts.paths.home, 'another recovery', reader.parts.task, () =>
        reader.reading(() => recover(parts, reader, order)),
      ),
    ).catch((error: unknown) => {
      if (!fs.existsSync(journalIn(parts.paths))) throw error;
      throw new LullError(
        'failed',
        `${messageOf(error)}. What is back stays; start it again to go on from there`,
      );
    });
  },
};
