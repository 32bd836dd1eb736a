import { logged } from '../../base/own-log.js';
import { type Sleep, holdThrough } from '../sleep.js';
import { libc } from './libc.js';

const WHY = 'A job is running';
const GNOME = 'org.gnome.SessionManager';
const GNOME_SUSPEND = 4;
/** The first that logind grants is taken. */
const LOCKS = [
  // From systemd 257 a plain lock would also refuse the user's own Suspend. Earlier versions do not know this mode.
  ['--what=sleep', '--mode=block-weak'],
  ['--what=sleep'],
  // A user who is not logged in may hold off only the sleep that comes of idleness.
  ['--what=idle'],
];

/** GNOME goes by its own list. An entry lasts as long as the connection that made it. */
async function inhibitGnome(): Promise<() => void> {
  const bus = new (await import('./dbus.js')).Bus('session');
  const service = { destination: GNOME, path: '/org/gnome/SessionManager', interface: GNOME };
  await bus
    .call({ ...service, member: 'Inhibit', signature: 'susu', body: ['lull', 0, WHY, GNOME_SUSPEND] })
    .catch(logged('asking GNOME to stay awake'));
  return () => bus.close();
}

export const linuxSleep: Sleep = {
  watchClock: (jumped) => libc()?.watchClock(jumped),
  prevent() {
    const release = holdThrough(
      LOCKS.map((lock) => ['systemd-inhibit', ...lock, '--who=Lull', `--why=${WHY}`]),
    );
    const gnome = inhibitGnome();
    return () => {
      release();
      void gnome.then((close) => close());
    };
  },
};
