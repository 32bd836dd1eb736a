import { sameData } from '../../base/data.js';
import { SECOND } from '../../base/units.js';
import { agendaOf, type Job, roundOf } from '../life/job.js';
import { type Gate, gateOf } from '../life/place.js';
import type { Run, WaitCause, Waited } from '../life/run.js';
import { givesWayAt } from '../life/timing.js';
import type { Meta, Wait } from '../tables.js';
import type { Turn } from '../turn.js';
import { holdsStart, prefersOf } from './needs.js';
import { checkGate, obstacleAt, type Situation } from './obstacle.js';
import { isItem } from '../life/queue-items.js';

/*
 * What a run waited for. Jobs with the same gate wait for the same things, so it is recorded once for each gate, and
 * put together for a job when it starts.
 */

function causeAt(gate: Gate, situation: Situation): WaitCause | undefined {
  const obstacle = obstacleAt(gate, situation) ?? undefined;
  if (obstacle === 'held') return 'paused';
  if (obstacle === 'settling') return 'network';
  if (obstacle !== 'needs' && obstacle !== 'prefers') return obstacle;
  const holding = checkGate(gate, situation.signals).filter(holdsStart);
  return (holding.find(({ status }) => status === 'unmet') ?? holding[0])?.need;
}

/** Records what holds each gate, once all that may start has started. */
export function noteWaits({ store, now, effects }: Turn, gates: string[], situation: Situation): void {
  const before = store.getMeta('held') ?? {};
  const held: Meta['held'] = {};
  for (const gate of gates) {
    const cause = causeAt(JSON.parse(gate) as Gate, situation);
    const earlier = before[gate];
    if (cause) held[gate] = earlier?.cause === cause ? earlier : { cause, from: now };
    if (cause && earlier?.cause !== cause) effects.push({ type: 'held', gate });
  }
  for (const [gate, wait] of Object.entries(before))
    if (held[gate] !== wait && now > wait.from) store.waits.add({ gate, ...wait, to: now });
  if (!sameData(held, before)) store.setMeta('held', held);
}

type Span = Omit<Wait, 'gate'>;

/** Adds up the time between `from` and `to` by cause. Where spans overlap, the earlier layer counts. */
function addUp(layers: Span[][], from: number, to: number): Waited[] {
  const edges: { at: number; layer: number; cause: Span['cause'] | undefined }[] = [];
  for (const [layer, spans] of layers.entries()) {
    for (const span of spans) {
      const begins = Math.max(from, span.from);
      const ends = Math.min(to, span.to);
      if (begins < ends)
        edges.push({ at: begins, layer, cause: span.cause }, { at: ends, layer, cause: undefined });
    }
  }
  edges.sort((a, b) => a.at - b.at || Number(Boolean(a.cause)) - Number(Boolean(b.cause)));
  const open: (Span['cause'] | undefined)[] = [];
  const totals = new Map<WaitCause, number>();
  let last = from;
  for (const { at, layer, cause } of edges) {
    const top = open.find(Boolean);
    const counted = top === 'closed' ? 'off' : top;
    if (counted && at > last) totals.set(counted, (totals.get(counted) ?? 0) + at - last);
    open[layer] = cause;
    last = at;
  }
  return [...totals].flatMap(([cause, ms]) =>
    ms < SECOND ? [] : { for: cause, seconds: Math.round(ms / SECOND) },
  );
}

/** For a job that starts now and was due at `due`. Nothing where it is on time. */
export function latenessOf(
  { store, now }: Turn,
  job: Job,
  due: number,
): Pick<Run, 'dueAt' | 'waited'> | null {
  if (now - due < SECOND) return null;
  const previous = job.lastRunId === undefined ? undefined : store.runs.get(job.lastRunId);
  // An attempt that was stopped keeps its place in the line, but the next cannot be due before its end.
  const dueAt = roundOf(job) ? Math.max(due, previous?.end ?? due) : due;
  const gate = JSON.stringify(gateOf(store, job));
  const stored = store.waits.since(gate, dueAt);
  // Until its deadline, it waited at the gate that has its preferences too.
  const gaveWayAt = (agendaOf(job).gaveWay && givesWayAt(job)) || 0;
  const earlierGate = gaveWayAt && JSON.stringify({ ...gateOf(store, job), prefers: prefersOf(job.spec) });
  const spansAt = (at: string, waits: Wait[]): Span[] => {
    const open = store.getMeta('held')?.[at];
    return [...waits.filter((wait) => wait.gate), ...(open ? [{ to: now, ...open }] : [])];
  };
  const preferring = earlierGate ? spansAt(earlierGate, store.waits.since(earlierGate, dueAt)) : [];
  const { pause } = job;
  const layers: Span[][] = [
    pause?.to ? [{ cause: 'paused', from: pause.from, to: pause.to }] : [],
    stored.filter((wait) => !wait.gate && wait.cause !== 'closed'),
    previous?.end ? [{ cause: 'slot', from: previous.start, to: previous.end }] : [],
    preferring.map((span) => ({ ...span, to: Math.min(span.to, gaveWayAt) })),
    spansAt(gate, stored),
    stored.filter((wait) => wait.cause === 'closed'),
    // An item stands at no gate until its turn has come.
    isItem(job) ? [{ cause: 'queue', from: dueAt, to: now }] : [],
  ];
  return { dueAt, waited: addUp(layers, dueAt, now) };
}
