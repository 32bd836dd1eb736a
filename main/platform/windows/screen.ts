import { packagePath } from '../../base/paths.js';
import { APP_ID } from '../app-id.js';
import { attempt } from '../exec.js';
import { nodeNotifier } from '../node-notifier.js';
import { type Screen, standardScreen } from '../screen.js';
import { windowsTool } from './tools.js';

const APP_KEY = `HKCU\\Software\\Classes\\AppUserModelId\\${APP_ID}`;

/** Windows shows toasts only of an app that it knows. An install by npm has no shortcut to be known by. */
async function registerApp(): Promise<void> {
  for (const [name, value] of Object.entries({
    DisplayName: 'Lull',
    IconUri: packagePath('resources', 'icon.png'),
  }))
    await attempt([windowsTool('reg.exe'), 'add', APP_KEY, '/v', name, '/d', value, '/f']);
}

const helper = nodeNotifier();
let registered: Promise<void> | undefined;

export const windowsScreen: Screen = {
  ...standardScreen('Lull in Settings', {
    ...helper,
    show: (toast, onAction) => (registered ??= registerApp()).then(() => helper.show(toast, onAction)),
  }),
  unregister: () => attempt([windowsTool('reg.exe'), 'delete', APP_KEY, '/f']),
};
