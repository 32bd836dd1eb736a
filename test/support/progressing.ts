import crypto from 'node:crypto';
import { httpServer } from './http-server.js';

/** Each gives the keys of a job that reports progress all the time, and does not end by itself for minutes. */
export const WORK_WITH_PROGRESS = {
  async download(box) {
    const server = await httpServer((_request, response) => {
      response.writeHead(200, { 'content-length': 30_000_000 });
      const timer = setInterval(() => response.write(Buffer.alloc(10_000)), 100);
      response.on('close', () => clearInterval(timer));
    });
    return { download: { url: `${server.url}/film`, to: box.path('film') } };
  },

  async backup(box) {
    for (let n = 0; n < 100; n++) box.write(`photos/${n}.jpg`, crypto.randomBytes(2_000_000));
    await box.own?.();
    await box.client.api.call('secrets.set', { name: 'KEY', value: 'a long password' });
    const slowly = { limit: '1MB/s', args: ['--pack-size=4'] };
    return {
      backup: {
        from: [box.path('photos')],
        to: box.path('repository'),
        password: '${secret:KEY}',
        ...slowly,
      },
    };
  },
};
