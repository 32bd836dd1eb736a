import { Outbox } from '../../main/outbox/outbox.js';
import { Announcer } from '../../main/notify/announcer.js';
import { SettingsFile } from '../../main/store/settings-file.js';
import { contractOf } from './contract.js';
import { scheduler } from './scheduler.js';
import { DEFAULT_EVENTS } from '../../main/catalog/alerts.js';

/** Gives a scheduler's present engine the real announcer, with a screen that takes notes. */
export function announce(
  { machine },
  notes,
  { current = new SettingsFile(process.env.HOME).current, inView = [] } = {},
) {
  const { engine, store } = machine;
  const contract = contractOf({ machine });
  let lastCall;
  const backend = {
    updatesInPlace: true,
    async show(toast, onAction) {
      if (notes.isDark) throw new Error('there is no daemon');
      notes.shown.push(toast);
      async function press(action) {
        onAction(action);
        await lastCall?.catch(() => undefined);
      }
      notes.screen.set(toast.key, Object.defineProperty(toast, 'press', { value: press }));
    },
    dismiss: (key) => notes.screen.delete(key),
  };
  const desktop = { isShowing: (id) => inView.includes(store.jobs.get(id)?.spec.name) };
  const announcer = new Announcer(
    { engine, store, desktop, settings: { current }, events: { publish() {} }, role: 'app', warnings: [] },
    { call: (method, params) => (lastCall = contract(method, params)) },
    backend,
  );
  // Alerts and pings stay in the store, where a test can read them.
  new Outbox(engine, { notice: announcer });
  engine.wake();
}

/** The real engine and announcer on a virtual clock. `isDark` takes the screen away. */
export async function announcing(jobs, { settings = {}, categories = {}, inView, isDark, ...options } = {}) {
  const lull = await scheduler([], options);
  const current = { ...new SettingsFile(process.env.HOME).current, ...settings };
  for (const [name, change] of Object.entries(categories)) Object.assign(current.notifications[name], change);
  Object.assign(lull, { shown: [], screen: new Map(), isDark });
  announce(lull, lull, { current, inView });
  await lull.add(jobs);
  return Object.assign(lull, {
    titles: () => lull.shown.map(({ title }) => title),
    history: () => lull.machine.store.notices().reverse(),
    crash: (ms) => lull.machine.powerCut(ms, async () => announce(lull, lull, { current, inView })),
  });
}

/** A scheduler with a screen and an alert channel. */
export async function watched(jobs, options) {
  const lull = await announcing([], options);
  const { store } = lull.machine;
  store.setMeta('channels', [
    { name: 'phone', kind: 'webhook', where: '', events: DEFAULT_EVENTS, after: 1 },
  ]);
  await lull.add(jobs);
  return Object.assign(lull, {
    call: contractOf(lull),
    codes: (name = 'a') => lull.job(name).problems.map(({ code }) => code),
    alerts: () =>
      store.db.column(
        "SELECT (record ->> 'event') || ': ' || (record ->> 'message') AS value FROM outbox WHERE kind = 'alert' ORDER BY id",
      ),
  });
}
