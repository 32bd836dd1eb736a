import path from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { messageOf } from '../base/errors.js';
import { logLine, logged } from '../base/own-log.js';
import { MINUTE, SECOND } from '../base/units.js';
import type { Publisher } from '../contract/methods.js';
import {
  type Engine,
  type Followed,
  type JobSpec,
  digestOf,
  followLinks,
  hasOwnSchedule,
  linkWarnings,
  linksOf,
  orphansOf,
} from '../engine/index.js';
import { isJobFileName } from '../jobs/file-names.js';
import { callSubprocess } from '../platform/subprocess.js';
import { FolderWatches } from '../platform/folder-watches.js';
import type { WatchedFolder } from './places.js';
import type { LinkQuestion } from './read.js';
import { type Reading, unread } from './reading.js';

declare module '../platform/subprocess.js' {
  interface SubprocessFunctions {
    readLink: (question: LinkQuestion) => Promise<Reading>;
  }
}

/** A change counts once the files have stood still for this long: a save or a checkout takes several steps. */
const QUIET = 2 * SECOND;
/** The same for a change that is what half a file, or half a checkout, would look like. */
const WARY_QUIET = 5 * SECOND;
/** The events of one save come within this time. */
const GATHER = 200;
const TIMEOUT = 60 * SECOND;
/** A share or a mount brings no event. */
const RECHECK = 15 * MINUTE;
const RECHECK_FAULTY = MINUTE;

function logChanges({ changes, retired, warnings }: Followed): void {
  for (const { name, change } of changes)
    if (change !== 'unchanged') logLine(`a linked file has ${change} "${name}"`);
  for (const name of retired) logLine(`a linked file has retired "${name}"`);
  for (const warning of warnings) logLine(warning, 'warn');
}

/** Keeps the store to the linked files. Events only say when to read them; what counts is what was read. */
export class LinkFollower {
  private readonly stopping = new AbortController();
  private readonly writes = new FolderWatches((folder, entry) => this.hear(folder, entry, false));
  private readonly listings = new FolderWatches((folder, entry) => this.hear(folder, entry, true), true);
  private watched: Map<string, WatchedFolder>[] = [];
  private line: Promise<unknown> = Promise.resolve();
  private timer: NodeJS.Timeout | undefined;
  private isRecheckPlanned = false;

  constructor(
    private readonly engine: Engine,
    private readonly events: Publisher,
    /** A process that only passes has no use for events. */
    private isWatching: boolean,
  ) {}

  /** Settles once the store is what the files say, or their faults are noted. */
  catchUp(): Promise<void> {
    return this.serially(() => this.follow());
  }

  recheckSoon(): void {
    if (this.isWatching && !this.isRecheckPlanned) this.recheckIn(GATHER);
    this.isRecheckPlanned = this.isWatching;
  }

  /** Hands `use` all the links as they are now, with `place` among them. */
  withReadings<T>(place: string, use: (readings: Reading[]) => Promise<T>): Promise<T> {
    return this.serially(async () => {
      const others = await this.readSettled(this.placesLinked().filter((other) => other !== place));
      return use([...others, await this.read(place)]);
    }).finally(() => this.recheckSoon());
  }

  stop(): void {
    this.isWatching = false;
    this.stopping.abort();
    clearTimeout(this.timer);
    this.writes.close();
    this.listings.close();
  }

  private placesLinked(): string[] {
    return linksOf(this.engine.store).map((link) => link.path);
  }

  /** One at a time, so that an older reading is never applied over a newer one. */
  private serially<T>(work: () => Promise<T>): Promise<T> {
    const done = this.line.then(work);
    this.line = Promise.allSettled([done]);
    return done;
  }

  private recheckIn(ms: number): void {
    clearTimeout(this.timer);
    const recheck = () => {
      this.isRecheckPlanned = false;
      return this.isWatching ? this.follow() : Promise.resolve();
    };
    const onError = (error: unknown) => this.isWatching && logged('following the linked files')(error);
    this.timer = setTimeout(() => void this.serially(recheck).catch(onError), ms).unref();
  }

  private async follow(): Promise<void> {
    const { engine, events } = this;
    const { store } = engine;
    let isSound = false;
    try {
      const readings = await this.readSettled(this.placesLinked());
      const digest = digestOf(readings);
      const before = linkWarnings(store);
      if (readings.length && (digest !== store.getMeta('linksSeen')?.digest || before.length)) {
        logChanges(await engine.submit((turn) => followLinks(turn, readings)));
        for (const warning of linkWarnings(store)) if (!before.includes(warning)) logLine(warning, 'warn');
        events.publish({ type: 'status' });
      }
      isSound = !linkWarnings(store).length && !(this.writes.fault ?? this.listings.fault);
    } finally {
      if (this.isWatching && !this.isRecheckPlanned && this.placesLinked().length)
        this.recheckIn(isSound ? RECHECK : RECHECK_FAULTY);
    }
  }

  /** Reads until all the files are old enough, or are the same after a pause. */
  private async readSettled(places: string[]): Promise<Reading[]> {
    const { store } = this.engine;
    for (let last = store.getMeta('linksSeen')?.digest; ;) {
      const readings: Reading[] = [];
      for (const place of places) readings.push(await this.read(place));
      this.watchFolders(readings);
      const age = Math.min(...readings.map(({ changedAt }) => Math.abs(Date.now() - changedAt)));
      const wait = (this.isDoubtful(readings) ? WARY_QUIET : QUIET) - age;
      if (digestOf(readings) === last || wait <= 0) return readings;
      last = digestOf(readings);
      await delay(wait, undefined, { signal: this.stopping.signal });
    }
  }

  private isDoubtful(readings: Reading[]): boolean {
    const { store } = this.engine;
    const files = readings.flatMap((reading) => reading.files);
    const hasLostSchedule = (spec: JobSpec) =>
      !hasOwnSchedule(spec) && store.jobs.named(spec.name).some((job) => hasOwnSchedule(job.spec));
    const isKnown = (file: string) =>
      readings.some(({ faults }) => faults.length) || files.some(({ source }) => source.file === file);
    return (
      readings.some(({ endsAbruptly }) => endsAbruptly) ||
      files.some(({ jobs }) => jobs.some(hasLostSchedule)) ||
      !linksOf(store).every((link) => link.files.every(isKnown)) ||
      orphansOf(store, files).length > 0
    );
  }

  private read(place: string): Promise<Reading> {
    const { store } = this.engine;
    const { signal } = this.stopping;
    const hadFiles = linksOf(store).some((link) => link.path === place && link.files.length);
    const question = {
      place,

      hadFiles,
      devices: store.getMeta('linksSeen')?.devices ?? {},
    };
    return callSubprocess('readLink', question, {
      signal,
      timeoutMs: TIMEOUT,
    }).catch((error: unknown) => {
      signal.throwIfAborted();
      return unread(place, [{ file: place, message: `cannot read ${place}: ${messageOf(error)}` }]);
    });
  }

  private watchFolders(readings: Reading[]): void {
    if (!this.isWatching) return;
    const identities = (maps: Map<string, WatchedFolder>[]) =>
      maps.flatMap((map) => [...map].map(([folder, { facts }]) => `${folder} ${facts.dev} ${facts.ino}`));
    const earlier = this.watched;
    this.watched = readings.map(({ folders }) => folders);
    for (const folder of earlier.flatMap((map) => [...map.keys()])) {
      if (this.watched.some((map) => map.has(folder))) continue;
      this.writes.remove(folder);
      this.listings.remove(folder);
    }
    for (const [folder, { facts, names, hasJobFiles, isListed }] of this.watched.flatMap((map) => [...map])) {
      if (names.size || hasJobFiles) this.writes.add(folder, facts);
      if (isListed) this.listings.add(folder, facts);
    }
    // What changed in a folder between its reading and its watch has made no event.
    const known = new Set(identities(earlier));
    if (identities(this.watched).some((identity) => !known.has(identity))) this.recheckSoon();
  }

  private hear(folder: string, entry: string | undefined, isListing: boolean): void {
    const name = entry && path.basename(entry);
    const matters = (watched: WatchedFolder | undefined) =>
      !name || isListing || watched?.names.has(name) || (watched?.hasJobFiles && isJobFileName(name));
    if (this.watched.some((map) => matters(map.get(folder)))) this.recheckSoon();
  }
}
