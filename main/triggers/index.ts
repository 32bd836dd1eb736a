import { type Json, dataFault } from '../base/data.js';
import { entriesOf } from '../catalog/definition.js';
import { type Trigger, type TriggerKind, type TriggerOf, kindOfTrigger } from '../catalog/triggers/index.js';
import type { Engine } from '../engine/engine.js';
import { trigger } from '../engine/manage.js';
import { isListening, signalsOfTriggers } from '../engine/surroundings.js';
import type { SourceContext, SourceParts, TriggerSource } from './source.js';

type Stop = () => void | Promise<void>;

const STORE_RETRY_MS = 5000;

/** Sources load when the first job needs them. */
const SOURCES: { [K in TriggerKind]?: () => Promise<TriggerSource<TriggerOf<K>>> } = {
  disk: async () => (await import('./disk.js')).watchDisks,
  files: async () => (await import('./files.js')).watchFiles,
  websocket: async () => (await import('./websocket.js')).watchWebSocket,
};

async function open(spec: Trigger, context: SourceContext): Promise<Stop | undefined> {
  const source = (await SOURCES[kindOfTrigger(spec)]?.()) as TriggerSource<Trigger> | undefined;
  return source?.(spec, context);
}

/** Keeps a source open for each outside trigger of each job that listens. Returns a function that stops them all. */
export function watchTriggers(
  engine: Engine,
  signals: { keepFresh(keys: string[]): void },
  parts: SourceParts,
): () => Promise<void> {
  const { store } = engine;
  const watched = new Map<number, { triggers: string; stops: Promise<Stop | undefined>[] }>();

  function fire(id: number, given: Json): void {
    const fault = dataFault(given);
    const input = fault ? { error: `the trigger's data ${fault}` } : given;
    const firing = engine.submit((turn) => {
      const job = turn.store.jobs.get(id);
      if (job) trigger(turn, job, input);
    });
    firing.catch(() => watched.has(id) && setTimeout(fire, STORE_RETRY_MS, id, input).unref());
  }

  async function unwatch(id: number): Promise<void> {
    const stops = watched.get(id)?.stops ?? [];
    watched.delete(id);
    await Promise.all(stops.map(async (stop) => (await stop)?.()));
  }

  function update(ids: number[]): void {
    for (const id of ids) {
      const job = store.jobs.get(id);
      const specs = isListening(job) ? (job.spec.on ?? []) : [];
      const triggers = JSON.stringify(specs);
      if (triggers === (watched.get(id)?.triggers ?? '[]')) continue;
      void unwatch(id);
      if (specs.length)
        watched.set(id, {
          triggers,
          stops: specs.map((spec) => open(spec, { parts, fire: (input) => fire(id, input) })),
        });
    }
    signals.keepFresh(signalsOfTriggers(store));
    engine.wake();
  }

  update(entriesOf(SOURCES).flatMap(([kind]) => store.jobs.triggeredBy(kind).map((job) => job.id)));
  const unlisten = engine.listen(
    (event) => event.type === 'turn' && event.defined.length && update(event.defined),
  );
  return async () => {
    unlisten();
    await Promise.all([...watched.keys()].map(unwatch));
  };
}
