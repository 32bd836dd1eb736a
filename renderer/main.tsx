import { render } from 'preact';
import { keptDraft } from './editor/kept-draft.js';
import { request } from './lib/bridge.js';
import { listenForCommands } from './lib/commands.js';
import { dropSecondClicks } from './lib/double-click.js';
import { go } from './lib/navigation.js';
import { App } from './shell/app.js';
import type { Route } from '../main/contract/channels.js';
import { QuitDialog } from './shell/quit-dialog.js';
import { showDialog } from './ui/dialog.js';

function follow(route: Route): void {
  if (route.screen === 'quit') showDialog(<QuitDialog names={route.names} />);
  else go(route);
}

window.lull.on('route', follow);
listenForCommands();
dropSecondClicks();
const [route] = await Promise.all([request('initial-route'), keptDraft.load()]);
follow(route);
render(<App />, document.getElementById('root') as HTMLElement);
