import { logged } from '../../base/own-log.js';
import { type Keyring, UNLOCK_MS } from '../keyring.js';
import { Bus } from './dbus.js';

const DESTINATION = 'org.freedesktop.secrets';
const ROOT = '/org/freedesktop/secrets';
const PREFIX = 'org.freedesktop.Secret';
/** The object path that stands for "none". */
const NONE = '/';

/** One connection to the service. Its session ends with it. */
class Conversation {
  readonly bus = new Bus('session');

  call(path: string, method: string, signature?: string, ...body: unknown[]): Promise<unknown[]> {
    const [owner, member = ''] = method.split('.');
    const call = { destination: DESTINATION, path, interface: `${PREFIX}.${owner}`, member };
    // A locked KeePassXC holds a call until the user has unlocked it. Looking for a keyring must not take that long.
    const timeoutMs = member === 'ReadAlias' ? undefined : UNLOCK_MS;
    return this.bus.call(signature ? { ...call, signature, body } : call, timeoutMs);
  }

  async defaultCollection(): Promise<string> {
    return (await this.call(ROOT, 'Service.ReadAlias', 's', 'default'))[0] as string;
  }

  async session(): Promise<unknown> {
    return (await this.call(ROOT, 'Service.OpenSession', 'sv', 'plain', ['s', '']))[1];
  }

  async unlock(objects: string[]): Promise<void> {
    await this.prompt((await this.call(ROOT, 'Service.Unlock', 'ao', objects))[1]);
  }

  /** The items with these attributes, unlocked. */
  async find(attributes: string[][]): Promise<string[]> {
    const [open, locked] = (await this.call(ROOT, 'Service.SearchItems', 'a{ss}', attributes)) as [
      string[],
      string[],
    ];
    if (locked.length) await this.unlock(locked);
    return [...open, ...locked];
  }

  /** Lets the service ask the user, where it wants to. */
  async prompt(prompt: unknown): Promise<void> {
    if (typeof prompt !== 'string' || prompt === NONE) return;
    let timer: NodeJS.Timeout | undefined;
    const dismissed = await new Promise((resolve, reject) => {
      // The dialog goes when this connection closes.
      timer = setTimeout(resolve, UNLOCK_MS, true);
      const match = { sender: DESTINATION, path: prompt, interface: `${PREFIX}.Prompt` };
      this.bus.onSignal(match, ({ body }) => resolve(body[0]));
      this.call(prompt, 'Prompt.Prompt', 's', '').catch(reject);
    }).finally(() => clearTimeout(timer));
    if (dismissed) throw new Error('it is locked');
  }
}

async function talk<T>(body: (service: Conversation) => Promise<T>): Promise<T> {
  const service = new Conversation();
  return body(service).finally(() => service.bus.close());
}

/** GNOME Keyring, KWallet or KeePassXC, through the freedesktop.org Secret Service. */
export function secretService(home: string): Keyring {
  const attributes = (name: string) => Object.entries({ application: 'lull', home, name });
  return {
    name: 'Secret Service',
    isAvailable: () =>
      talk(async (service) => (await service.defaultCollection()) !== NONE).catch(
        logged('looking for a keyring', false),
      ),
    put: (name, value) =>
      talk(async (service) => {
        const collection = await service.defaultCollection();
        await service.unlock([collection]);
        const properties = [
          [`${PREFIX}.Item.Label`, ['s', `Lull: ${name}`]],
          [`${PREFIX}.Item.Attributes`, ['a{ss}', attributes(name)]],
        ];
        const secret = [await service.session(), [], [...Buffer.from(value)], 'text/plain'];
        const signature = 'a{sv}(oayays)b';
        const made = await service.call(
          collection,
          'Collection.CreateItem',
          signature,
          properties,
          secret,
          true,
        );
        await service.prompt(made[1]);
        return '';
      }),
    get: (name) =>
      talk(async (service) => {
        const [item] = await service.find(attributes(name));
        if (!item) return undefined;
        const [secret] = await service.call(item, 'Item.GetSecret', 'o', await service.session());
        return Buffer.from((secret as [string, Uint8Array, Uint8Array])[2]).toString();
      }),
    remove: (name) =>
      talk(async (service) => {
        for (const item of await service.find(attributes(name)))
          await service.prompt((await service.call(item, 'Item.Delete'))[0]);
      }),
  };
}
