import { app } from 'electron';
import { logged } from '../base/own-log.js';
import type { Route } from '../contract/channels.js';
import type { Api } from '../contract/methods.js';

/** The question is put in the window: on macOS a box without one would stop every job until someone clicks it. */
export async function quitOrAsk(api: Api, open: (route: Route) => void): Promise<void> {
  const { names } = await api.call('quit.preview', {}).catch(logged('looking for long runs', { names: [] }));
  if (names.length) open({ screen: 'quit', names });
  else app.quit();
}
