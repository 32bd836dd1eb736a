import { api } from '../../../cli/context.js';
import { describeProgress, plain } from '../../../cli/output.js';

const PROGRESS_MS = 500;

/** Shows a long call's progress on a terminal, and stops the call at Ctrl-C. */
export async function following<T>(call: (token: string) => Promise<T>): Promise<T> {
  const token = crypto.randomUUID();
  const { stderr } = process;
  let isOver = false;
  const show = async () => {
    const { progress } = await api().call('backups.progress', { token });
    if (progress && !isOver) stderr.write(`\r\x1b[K\x1b[?7l${plain(describeProgress(progress))}\x1b[?7h`);
  };
  // The call itself reports an owner that has gone.
  const timer = stderr.isTTY ? setInterval(() => void show().catch(() => undefined), PROGRESS_MS) : undefined;
  const stop = () =>
    void api()
      .call('backups.stop', { token })
      .catch(() => undefined);
  process.once('SIGINT', stop).once('SIGTERM', stop);
  try {
    return await call(token);
  } finally {
    isOver = true;
    clearInterval(timer);
    process.off('SIGINT', stop).off('SIGTERM', stop);
    if (timer) stderr.write('\r\x1b[K');
  }
}
