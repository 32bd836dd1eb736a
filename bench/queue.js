// `lull queue -` with 1,000 lines, beside one line, from the start of the command to its end.
import { inSandbox, median, timed } from './support.js';

const ROUNDS = 9;
const lines = (count) =>
  Array.from({ length: count }, (_, n) => `ffmpeg -y -i clip-${n}.mov clip-${n}.mp4\n`).join('');

async function timeToQueue(box, count) {
  const ms = await timed(async () => {
    const { code, stderr } = await box.start(['queue', '--power', 'ac', '--idle', '5m', '-'], {
      input: lines(count),
    }).done;
    if (code !== 0) throw new Error(stderr);
  });
  await box.client.api.call('jobs.remove', { all: true });
  return ms;
}

const measureWith = (owner, start) =>
  inSandbox(null, async (box) => {
    await start(box);
    await box.client.api.call('signals.set', { power: 'battery' });
    const [one, many] = [[], []];
    for (let round = 0; round < ROUNDS; round++) {
      one.push(await timeToQueue(box, 1));
      many.push(await timeToQueue(box, 1000));
    }
    return {
      work: `Queueing 1,000 lines, ${owner}`,
      beside: 'one line',
      lull: median(many),
      peer: median(one),
      unit: 'ms',
      atMost: 3,
    };
  });

export const measure = async () => [
  await measureWith('under serve', (box) => box.serve()),
  await measureWith('with Lull closed', () => undefined),
];
