import { setTimeout as delay } from 'node:timers/promises';
import { Menu, Notification, Tray, dialog, nativeImage } from 'electron';
import { LullError, messageOf } from '../base/errors.js';
import { logError, logged } from '../base/own-log.js';
import { packagePath } from '../base/paths.js';
import { tidy } from '../base/text.js';
import { observe } from '../contract/live.js';
import type { Api } from '../contract/methods.js';
import { currentPlatform } from '../platform/current.js';
import { HeldTray } from './held-tray.js';
import {
  LISTED,
  PER_SECTION,
  type TrayActions,
  type TrayLook,
  type TrayState,
  trayLook,
  trayMenu,
} from './tray-menu.js';

/** Rebuilding the menu takes time from the scheduler, so it waits for a lull, and happens at most this often. */
const SETTLE_MS = 50;
const REDRAW_MS = 500;

function iconOf(look: TrayLook) {
  const name = currentPlatform.hasMacManners ? `${look}Template.png` : `${look}.png`;
  return nativeImage.createFromPath(packagePath('resources', 'tray', name));
}

function complain(error: unknown): void {
  logError('an action of the tray menu', error);
  const message = messageOf(error);
  // On macOS a box without a window is modal, and would stop every job until someone clicks it.
  if (currentPlatform.hasMacManners) new Notification({ title: 'Lull', body: message }).show();
  else void dialog.showMessageBox({ type: 'warning', title: 'Lull', message });
}

/** Puts the icon in the tray and keeps it current. Returns a function that takes it out. */
export function showTray(api: Api, { open, quit }: Pick<TrayActions, 'open' | 'quit'>): () => void {
  const tray = new Tray(iconOf('idle'));
  // GNOME reads a menu again only once it is open, and never opens one that it first found empty.
  tray.setContextMenu(Menu.buildFromTemplate([{ label: 'Starting…', enabled: false }]));
  const held = new HeldTray(tray);
  const actions: TrayActions = {
    open,
    quit,
    call: (method, params) => void api.call(method, params).catch(complain),
    callIfUnchanged(shown, method, params) {
      const callNow = async () => {
        const [job] = (await api.call('jobs.list', { ids: [shown.id], brief: true })).jobs;
        if (job?.runId !== shown.runId || job.state !== shown.state)
          throw new LullError(
            'failed',
            `"${shown.name}" has moved on since the menu showed it. Nothing was done.`,
          );
        await api.call(method, params);
      };
      callNow().catch(complain);
    },
  };
  let drawn = { look: 'idle', tooltip: '', menu: '' };
  let readAt = -Infinity;

  async function read(): Promise<TrayState> {
    await delay(Math.max(SETTLE_MS, readAt + REDRAW_MS - performance.now()));
    readAt = performance.now();
    const [overview, { jobs: listed }, { queues }, status] = await Promise.all([
      api.call('jobs.overview', { limit: PER_SECTION }),
      api.call('jobs.list', { queued: false, order: 'name', limit: LISTED, brief: true }),
      api.call('queues.list', {}),
      api.call('status.get', {}),
    ]);
    return { ...overview, listed, queues, status };
  }

  function draw(state: TrayState): void {
    const template = trayMenu(state, actions, Date.now());
    const [look, tooltip] = trayLook(state);
    const clickTargets = [state.asking, state.unread, state.running, state.next, state.unwell, state.listed]
      .flat()
      .map(({ id, runId, busy }) => [id, runId, busy]);
    const menu = JSON.stringify([template, clickTargets]);
    if (look !== drawn.look) tray.setImage(iconOf(look));
    if (tooltip !== drawn.tooltip) tray.setToolTip(tidy(tooltip, 120));
    if (menu !== drawn.menu) held.setMenu(template);
    drawn = { look, tooltip, menu };
  }

  if (!currentPlatform.hasMacManners) tray.on('click', () => open());
  const stop = observe(api, read, (state) => held.whenFree(() => draw(state)), logged('updating the tray'));
  return () => {
    stop();
    held.close();
    tray.destroy();
  };
}
