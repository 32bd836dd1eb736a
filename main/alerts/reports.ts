import { DAY, SECOND } from '../base/units.js';
import { REPORT_DAYS } from '../catalog/alerts.js';
import { channelsIn, isAnyCatchingUp, nextReport, setChannel } from '../engine/index.js';
import type { reportOf } from '../views/report.js';
import type { Source } from '../outbox/outbox.js';

/** How often a report that is due looks whether the jobs have caught up. */
const RECHECK = 2 * SECOND;

/** The daily and weekly reports of the channels that ask for one. */
export const reports = (parts: Parameters<typeof reportOf>[0]): Source => ({
  name: 'reports',

  waitMs() {
    const { engine } = parts;
    const now = engine.clock.now();
    const wait = nextReport(engine.store) - now;
    return wait <= 0 && isAnyCatchingUp(engine.store, now, engine.situation()) ? RECHECK : wait;
  },

  async add() {
    const { engine } = parts;
    const { store } = engine;
    const [views, { reportLines }] = await Promise.all([
      import('../views/report.js'),
      import('../words/report.js'),
    ]);
    const now = engine.clock.now();
    for (const { name, report, reportAt = Infinity, withLog, isHeld } of channelsIn(store)) {
      if (!report || isHeld || reportAt > now) continue;
      const period = REPORT_DAYS[report] * DAY;
      const message = reportLines(await views.reportOf(parts, now - period), withLog).join('\n');
      await engine.submit(() => {
        const current = channelsIn(store).find((one) => one.name === name);
        if (current?.reportAt !== reportAt) return;
        store.outbox.add(name, { kind: 'alert', event: 'report', job: 'Lull', runId: 0, at: now, message });
        setChannel(store, name, {
          ...current,
          reportAt: reportAt + (Math.floor((now - reportAt) / period) + 1) * period,
        });
      });
    }
  },
});
