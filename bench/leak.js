// The app's memory after 100,000 runs, beside that after 10,000. One run in fifty starts a process; the rest are reminders.
import { setTimeout as delay } from 'node:timers/promises';
import { helpers, inSandbox, numbered, onDesktop, pssOf, sum } from './support.js';

const JOBS = 50;
const SETTLE_MS = 30_000;

export const measure = () =>
  onDesktop((desktop) =>
    inSandbox(desktop, async (box) => {
      const { client } = box;
      const { pid } = await helpers.startApp(box);
      await helpers.appIsUp(box);
      await client.enqueueAll(
        numbered(JOBS, (n) => ({
          on: { event: 'go' },
          ...(n ? { command: undefined, remind: 'x' } : { command: 'echo ran' }),
        })),
      );
      const memoryAfter = async (runs) => {
        while (sum((await client.emit('go')).map((job) => job.runCount)) < runs);
        await delay(SETTLE_MS);
        return pssOf(pid);
      };
      const peer = await memoryAfter(10_000);
      return [
        {
          work: 'Memory after 100,000 runs',
          beside: 'after 10,000',
          lull: await memoryAfter(100_000),
          peer,
          unit: 'MB',
          atMost: 1.1,
        },
      ];
    }),
  );
