// A real restic backup under `lull serve`, with its progress, beside the same from a shell.
import { helpers, inSandbox, inTurns, median, timed } from './support.js';

const BACKUP = 'restic backup --no-cache data';

export const measure = () =>
  inSandbox(null, async (box) => {
    Object.assign(box.env, { RESTIC_PASSWORD: 'bench', RESTIC_REPOSITORY: box.path('repo') });
    const sh = (line) => helpers.run('sh', ['-ec', line], { env: box.env, cwd: box.home });
    await sh(
      'mkdir data; head -c 1000M /dev/urandom | split -b 1M -a 4 - data/; restic init; cp -a repo empty',
    );
    await box.serve();
    await box.finish({ name: 'first', command: 'true', notify: 'never' });
    const afresh = (backup) => async (round) => {
      await sh('rm -rf repo; cp -a empty repo; sync');
      return timed(() => backup(round));
    };
    let sawProgress = false;
    const underLull = async (round) => {
      const { id } = await box.client.enqueue({
        name: `${round}`,
        command: BACKUP,
        tool: 'restic',
        notify: 'never',
      });
      const look = setTimeout(
        async () => (sawProgress ||= (await box.client.get(id)).progress !== null),
        3000,
      );
      const { state, reason } = await box.client.wait(id).finally(() => clearTimeout(look));
      if (state !== 'succeeded') throw new Error(reason);
    };
    const { lull, peer } = await inTurns(11, { lull: afresh(underLull), peer: afresh(() => sh(BACKUP)) });
    if (!sawProgress) throw new Error('the backup showed no progress');
    return [
      {
        work: 'A restic backup of 1 GB, with progress',
        beside: 'from a shell',
        lull: median(lull) / 1000,
        peer: median(peer) / 1000,
        unit: 's',
        atMost: 1.02,
      },
    ];
  });
