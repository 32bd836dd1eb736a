import os from 'node:os';
import { sameData } from '../../base/data.js';
import { LullError, messageOf } from '../../base/errors.js';
import { shellWord } from '../../base/quote.js';
import { DAY } from '../../base/units.js';
import { REPORT_DAYS, secretOfChannel } from '../../catalog/alerts.js';
import { describeProblem } from '../../catalog/problems.js';
import type { Publisher } from '../../contract/methods.js';
import type { JobView } from '../../contract/views.js';
import {
  type FileLink,
  type Incoming,
  type Turn,
  channelsIn,
  enqueue,
  followLinks,
  linkOf,
  linksOf,
  parentsFirst,
  pauseUnfinished,
  setChannel,
} from '../../engine/index.js';
import { parseJob } from '../../jobs/parse.js';
import type { LinkFollower } from '../../links/follower.js';
import type { SettingsFile } from '../../store/settings-file.js';
import { readRecord } from '../../wake/record.js';
import { type Viewer, viewsOf } from '../lookup.js';
import { type SetupParts, userName } from './gather.js';
import { oldHomeIn, pathMover } from './move.js';
import type { SavedJob, Setup } from './setup.js';

/*
 * Brings a set-up onto this computer. What is here already stays, so it can be done again after a kill. Nothing of it
 * runs before the user has resumed a job.
 */

export interface BringingParts extends Viewer, Omit<SetupParts, 'store' | 'settings'> {
  settings: Pick<SettingsFile, 'fillIn'>;
  events: Publisher;
  links(): Promise<LinkFollower>;
}

type Note = (missing: string) => void;

const newHome = () => ({ home: os.homedir(), user: userName() });

/** With its paths as they would be here. */
export function movedHere(setup: Setup): Setup {
  const move = pathMover(setup, newHome());
  const secrets = setup.secrets.map((secret) => ({ ...secret, opens: move(secret.opens) }));
  const { savedBy, jobs, links, channels } = setup;
  return { ...setup, ...move({ savedBy, jobs, links, channels }), secrets };
}

/** Where a name is taken by another value, the saved one gets a new name. Gives those. */
async function bringSecrets(
  { secrets, store }: BringingParts,
  setup: Setup,
  note: Note,
): Promise<Map<string, string>> {
  const renamed = new Map<string, string>();
  const ofChannels = channelsIn(store).map(({ name }) => secretOfChannel(name));
  for (const { name, value, ...notes } of setup.secrets.filter((one) => !ofChannels.includes(one.name))) {
    try {
      let free = name;
      const isOfChannel = setup.channels.some((channel) => secretOfChannel(channel.name) === name);
      for (let count = 1; !isOfChannel && ((await secrets.get(free)) ?? value) !== value; count++)
        free = `${name.slice(0, 80)}.recovered${count > 1 ? `-${count}` : ''}`;
      if ((await secrets.get(free)) !== value) await secrets.inTurn(() => secrets.set(free, value, notes));
      if (free !== name) renamed.set(name, free);
    } catch (error) {
      note(`The secret "${name}" is not back: ${messageOf(error)}`);
    }
  }
  return renamed;
}

const withSecretsRenamed = <T>(value: T, renamed: Map<string, string>): T =>
  JSON.parse(
    JSON.stringify(value).replace(
      /\$\{secret:([^}"]*)\}/g,
      (_reference, name: string) => `\${secret:${renamed.get(name) ?? name}}`,
    ),
  ) as T;

function addJob(turn: Turn, spec: Incoming, { fromFile, state }: SavedJob, note: Note): void {
  const { store, effects } = turn;
  const existing = store.jobs.named(spec.name).at(-1);
  if (existing) {
    const { source: _source, finished: _finished, ...definition } = spec;
    if (!linkOf(store, existing) && !sameData(existing.spec, definition))
      note(`A job named "${spec.name}" was here already, and stays as it is`);
    return;
  }
  const effectsBefore = effects.length;
  try {
    store.transaction(() => {
      const ids = enqueue(turn, [spec], { fromFile }).map(({ id }) => id);
      pauseUnfinished(turn, ids);
      for (const id of ids)
        for (const [step, value] of Object.entries(state)) store.workState.set(id, step, value);
    });
  } catch (error) {
    if (!(error instanceof LullError)) throw error;
    effects.length = effectsBefore;
    note(`The job "${spec.name}" is not back: ${error.message}`);
  }
}

function addJobs(turn: Turn, jobs: SavedJob[], note: Note): void {
  const parsed = new Map<Incoming, SavedJob>();
  for (const job of jobs) {
    try {
      parsed.set({ ...parseJob(job.definition), source: job.source }, job);
    } catch (error) {
      note(`The job "${job.definition.name}" is not back: ${messageOf(error)}`);
    }
  }
  for (const spec of parentsFirst([...parsed.keys()])) addJob(turn, spec, parsed.get(spec) as SavedJob, note);
}

function addChannels({ store, now }: Turn, { channels }: Setup, note: Note): void {
  const present = channelsIn(store).map(({ name }) => name);
  for (const channel of channels.filter(({ name }) => !present.includes(name))) {
    const isHeld = channel.kind === 'command' || undefined;
    const reportAt = channel.report && now + REPORT_DAYS[channel.report] * DAY;
    setChannel(store, channel.name, { ...channel, reportAt, isHeld });
    if (isHeld)
      note(
        `The channel "${channel.name}" runs a command, and so is silent until you resume a job: ${channel.where}`,
      );
  }
}

/** The file may have jobs that the set-up lacks. Gives the names of all that it has. */
async function addLink(parts: BringingParts, link: FileLink, note: Note): Promise<string[]> {
  if (linksOf(parts.store).some(({ path }) => path === link.path)) return [];
  return (await parts.links()).withReadings(link.path, (readings) =>
    parts.engine.submit((turn) => {
      const [fault] = readings.find(({ path }) => path === link.path)?.faults ?? [];
      if (fault) {
        note(
          `${link.path} is not linked: ${fault.message}. Once it is mended: lull link ${shellWord(link.path)}`,
        );
        return [];
      }
      turn.store.setMeta('links', [...linksOf(turn.store), { ...link, faults: [], isHeld: true }]);
      const { changes, retired } = followLinks(turn, readings);
      for (const name of retired)
        note(`The job "${name}" is retired, since ${link.path} does not give it here`);
      return changes.flatMap(({ change, name }) => (change === 'unchanged' ? [] : name));
    }),
  );
}

function noteLacks({ store, paths }: BringingParts, setup: Setup, views: JobView[], note: Note): void {
  for (const { id, name, problems } of views) {
    for (const problem of problems.filter(({ health }) => health === 'unready'))
      note(`"${name}": ${describeProblem(problem)}`);
    const old = oldHomeIn(store.jobs.get(id)?.spec, setup, newHome());
    if (old) note(`"${name}" still names ${old}; edit it, or the file that it comes from`);
  }
  const here = readRecord(paths.home);
  if ((setup.os.wake && !here.wake) || (setup.os.login && !here.login))
    note(
      'Lull does not yet start by itself on this computer; turn that on in Settings, or with: lull os install',
    );
}

/** `saved` has been moved here. Gives its jobs as they stand now, and what is not back or does not work yet. */
export async function bringBack(
  parts: BringingParts,
  saved: Setup,
): Promise<{ jobs: JobView[]; missing: string[] }> {
  const { engine, store, events } = parts;
  const missing = new Set<string>();
  const note: Note = (words) => void missing.add(words);
  const renamed = await bringSecrets(parts, saved, note);
  const setup = { ...saved, ...withSecretsRenamed({ jobs: saved.jobs, settings: saved.settings }, renamed) };
  for (const [name, free] of renamed)
    note(`Another secret was named "${name}" here, so the saved one is "${free}"`);
  await parts.settings.fillIn(setup.settings);
  await engine.submit((turn) => {
    addJobs(turn, setup.jobs, note);
    addChannels(turn, setup, note);
  });
  const names = setup.jobs.map(({ definition }) => definition.name);
  for (const link of setup.links) names.push(...(await addLink(parts, link, note)));
  for (const type of ['settings', 'status'] as const) events.publish({ type });
  const jobs = await viewsOf(parts, names.length ? store.jobs.list({ names }) : [], true);
  noteLacks(parts, setup, jobs, note);
  return { jobs, missing: [...missing] };
}
