import { BaseWindow, app, powerMonitor } from 'electron';
import { currentPlatform } from '../platform/current.js';

/** A shutdown or a logoff need not send `before-quit`. This quits in good order, so that no run counts as crashed. */
export function quitAtSessionEnd(isBusy: () => boolean): void {
  const quitFirst = (event?: { preventDefault(): void }) => {
    event?.preventDefault();
    app.quit();
  };
  // Once a setting has been saved, the library that did it would take these from Electron, and exit at once.
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => app.quit());
  // On Linux, Electron overlooks a listener for this if it is the monitor's very first.
  if (!currentPlatform.tellsOnlyWindowsOfLogoff)
    return void powerMonitor.on('resume', () => undefined).on('shutdown', quitFirst);
  // It has no page, and so costs no process.
  const listener = new BaseWindow({ show: false, skipTaskbar: true });
  // Windows names an app that asks for time, and may yet be told to call the shutdown off.
  listener.on('query-session-end', (event) => isBusy() && quitFirst(event));
  listener.on('session-end', () => app.quit());
}
