import { setTimeout as delay } from 'node:timers/promises';
import { type Json, dataFault } from '../base/data.js';
import type { LullError } from '../base/errors.js';
import { logged } from '../base/own-log.js';
import { entriesOf } from '../catalog/definition.js';
import { type Trigger, type TriggerKind, type TriggerOf, kindOfTrigger } from '../catalog/triggers/index.js';
import {
  type Engine,
  type Job,
  type Turn,
  isListening,
  refusalOf,
  signalsOfTriggers,
  trigger,
} from '../engine/index.js';
import type { Source, SourceContext, SourceParts, TriggerSource } from './source.js';

const STORE_RETRY_MS = 5000;

/** Sources load when the first job needs them. */
const SOURCES: { [K in TriggerKind]?: () => Promise<TriggerSource<TriggerOf<K>>> } = {
  disk: async () => (await import('./disk.js')).watchDisks,
  files: async () => (await import('./files.js')).watchFiles,
  websocket: async () => (await import('./websocket.js')).watchWebSocket,
};

async function open(spec: Trigger, context: SourceContext): Promise<Source | undefined> {
  const source = (await SOURCES[kindOfTrigger(spec)]?.()) as TriggerSource<Trigger> | undefined;
  return source?.(spec, context);
}

/** Keeps a source open for each outside trigger of each job that listens. */
export class Triggers {
  private readonly watched = new Map<number, { basis: string; sources: Promise<Source | undefined>[] }>();
  private readonly unlisten: () => void;
  private watchesAll = false;

  constructor(
    private readonly engine: Engine,
    private readonly parts: SourceParts & { signals: { keepFresh(keys: string[]): void } },
  ) {
    this.unlisten = engine.listen(
      (event) => event.type === 'turn' && event.defined.length && this.update(event.defined),
    );
  }

  watchAll(): void {
    this.watchesAll = true;
    this.updateAll();
  }

  /** For a process that only passes: watches just the files, and settles once it has fired for their changes. */
  async catchUp(): Promise<void> {
    this.updateAll();
    await Promise.all(
      [...this.watched.values()].flatMap(({ sources }) =>
        sources.map(async (source) => (await source)?.caughtUp),
      ),
    );
  }

  async stop(): Promise<void> {
    this.unlisten();
    await Promise.all([...this.watched.keys()].map((id) => this.unwatch(id)));
  }

  private updateAll(): void {
    const { jobs } = this.engine.store;
    this.update(entriesOf(SOURCES).flatMap(([kind]) => jobs.triggeredBy(kind).map(({ id }) => id)));
  }

  private update(ids: number[]): void {
    const { engine, watched, watchesAll } = this;
    for (const id of ids) {
      const job = engine.store.jobs.get(id);
      const specs = isListening(job) ? (job.spec.on ?? []) : [];
      const basis = specs.length ? JSON.stringify([specs, job?.listensSince, watchesAll]) : undefined;
      if (basis === watched.get(id)?.basis) continue;
      const stopped = this.unwatch(id);
      if (!job || !basis) continue;
      const sources = specs.map(async (spec, index) => {
        await stopped;
        return watchesAll || kindOfTrigger(spec) === 'files'
          ? open(spec, this.contextOf(job, spec, index))
          : undefined;
      });
      watched.set(id, { basis, sources });
    }
    if (watchesAll) this.parts.signals.keepFresh(signalsOfTriggers(engine.store));
    engine.wake();
  }

  private async unwatch(id: number): Promise<void> {
    const sources = this.watched.get(id)?.sources ?? [];
    this.watched.delete(id);
    await Promise.all(sources.map(async (source) => (await source)?.stop()));
  }

  private contextOf(
    { id, createdAt, listensSince = 0, last }: Job,
    spec: Trigger,
    index: number,
  ): SourceContext {
    const { engine, parts } = this;
    const each = typeof spec === 'object' && 'each' in spec && spec.each;
    // Listings from before a pause or an edit say nothing about what is new.
    const listener = { job: id, trigger: index, since: listensSince };

    function store(turn: Turn, input: Json | undefined, notes?: Map<string, Json>): LullError | undefined {
      const job = turn.store.jobs.get(id);
      if (!job) return undefined;
      if (notes && (job.listensSince ?? 0) === listensSince) turn.store.listings.set(listener, notes);
      if (input === undefined) return undefined;
      const refusal = each ? refusalOf(job, input) : undefined;
      if (!refusal) trigger(turn, job, input, each);
      return refusal;
    }

    const fire: SourceContext['fire'] = async (given, notes) => {
      const fault = given === undefined ? undefined : dataFault(given);
      const input = fault ? { error: `the trigger's data ${fault}` } : given;
      do {
        const stored = await engine
          .submit((turn) => ({ refusal: store(turn, input, notes) }))
          .catch(logged('firing a trigger'));
        if (stored?.refusal) throw stored.refusal;
        if (stored) return;
        if (this.watched.has(id)) await delay(STORE_RETRY_MS, undefined, { ref: false });
      } while (this.watched.has(id));
    };
    const recall = (name: string) => engine.store.listings.get(listener, name);
    return { parts, since: Math.max(createdAt, listensSince, last?.at ?? 0), recall, fire };
  }
}
