import { logged } from '../../base/own-log.js';
import { type Sleep, holdThrough } from '../sleep.js';
import { libc } from './libc.js';

const WHY = 'A job is running';
const GNOME = 'org.gnome.SessionManager';
const GNOME_SUSPEND = 4;

/** GNOME goes by its own list. An entry lasts as long as the connection that made it. */
async function inhibitGnome(): Promise<() => void> {
  const bus = new (await import('./dbus.js')).Bus('session');
  const service = { destination: GNOME, path: '/org/gnome/SessionManager', interface: GNOME };
  await bus
    .call({ ...service, member: 'Inhibit', signature: 'susu', body: ['lull', 0, WHY, GNOME_SUSPEND] })
    .catch(logged('asking logind'));
  return () => bus.close();
}

export const linuxSleep: Sleep = {
  watchClock: (jumped) => libc()?.watchClock(jumped),
  prevent() {
    // A user who is not logged in may hold off only the sleep that comes of idleness.
    const release = holdThrough(
      ['sleep', 'idle'].map((what) => ['systemd-inhibit', `--what=${what}`, '--who=Lull', `--why=${WHY}`]),
    );
    const gnome = inhibitGnome();
    return () => {
      release();
      void gnome.then((close) => close());
    };
  },
};
