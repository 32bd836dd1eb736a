import { ChannelReceiver } from '../../main/alerts/channel-receiver.js';
import '../../main/alerts/channels/index.js';
import '../../main/alerts/channels/webhook.js';
import { heartbeat } from '../../main/outbox/heartbeat.js';
import { monitors } from '../../main/alerts/monitors.js';
import { Outbox } from '../../main/outbox/outbox.js';
import '../../main/alerts/ping.js';
import { DEFAULT_EVENTS } from '../../main/catalog/alerts.js';
import { Redactor } from '../../main/secrets/redactor.js';
import { announcing } from './announcing.js';

/**
 * The real engine, screen and outbox on a virtual clock, with a webhook for each of `channels`. `answer` takes the place
 * of the network: it gets a request as `{to, path, json, at}`, and gives a status or a `Response`, or throws.
 */
export async function sending(
  jobs,
  { answer = () => 200, channels = { hook: {} }, beat = null, ...options } = {},
) {
  const lull = await announcing([], options);
  const { machine } = lull;
  const requests = [];
  const usual = { kind: 'webhook', where: '', events: DEFAULT_EVENTS, after: 1 };
  machine.store.setMeta(
    'channels',
    Object.entries(channels).map(([name, keys]) => ({ name, ...usual, ...keys })),
  );
  const outside = {
    secrets: {
      redactor: new Redactor(),
      require: async (names) => new Map(names.map((name) => [name, `http://${name.split('.')[1]}.invalid/`])),
    },
    async fetch(address, { body }) {
      const { hostname, pathname } = new URL(address);
      const request = {
        to: hostname.split('.')[0],
        path: pathname,
        json: body && JSON.parse(body),
        at: machine.clock.now(),
      };
      requests.push(request);
      const given = await answer(request);
      const response = given instanceof Response ? given : new Response(null, { status: given });
      request.status = response.status;
      return response;
    },
  };
  let outbox;
  function start() {
    const parts = { engine: machine.engine, events: { publish() {} }, outside: async () => outside };
    const receivers = { alert: new ChannelReceiver(parts), ping: monitors(parts) };
    outbox = new Outbox(machine.engine, receivers, [
      heartbeat(machine.engine, { current: { heartbeat: beat } }),
    ]);
  }
  start();
  // A try takes no virtual time, however many real ticks its imports take.
  const settle = machine.clock.settle.bind(machine.clock);
  let isHanging = false;
  machine.clock.settle = async () => {
    do await settle();
    while (outbox.busy.size && !isHanging);
  };
  await lull.add(jobs);
  const { crash } = lull;
  return Object.assign(lull, {
    requests,
    /** The events that a channel has taken, whether alone or in a digest. */
    taken: (name = 'hook') =>
      requests
        .filter(({ to, status }) => to === name && status < 300)
        .flatMap(({ json }) => json.alerts ?? json),
    /** For `answer`: this Lull never hears the reply, and must be killed. */
    hang() {
      isHanging = true;
      return new Promise(() => {});
    },
    async kill(ms) {
      await crash(ms);
      isHanging = false;
      start();
      machine.engine.wake();
    },
  });
}
