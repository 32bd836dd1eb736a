import '../../base/plain-files.js';
import { messageOf } from '../../base/errors.js';
import { currentPlatform } from '../../platform/current.js';
import type { Message } from './process.js';

/* A program of its own: `self-test.js PART HOME`. It outlives whoever started it, and so can end in order after a kill. */

const [part, home = ''] = process.argv.slice(2);
const stopping = new AbortController();
for (const event of ['disconnect', 'message', 'SIGINT', 'SIGTERM', 'SIGHUP'])
  process.on(event, () => stopping.abort());
if (!process.connected) stopping.abort();

let sent: Promise<unknown> = Promise.resolve();
function tell(message: Message): void {
  sent = new Promise((resolve) => process.send?.(message, resolve));
}

const perform =
  part === 'keeper' ? (await import('./keeper.js')).keepSite : (await import('./run.js')).runSteps;
await perform({ home, platform: currentPlatform, signal: stopping.signal, tell }).catch((error: unknown) =>
  tell({ error: messageOf(error) }),
);
await sent;
process.exit();
