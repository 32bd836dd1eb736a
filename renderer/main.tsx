import { render } from 'preact';
import { keptDraft } from './editor/kept-draft.js';
import { request } from './lib/bridge.js';
import { listenForCommands } from './lib/commands.js';
import { dropSecondClicks } from './lib/double-click.js';
import { go } from './lib/navigation.js';
import { App } from './shell/app.js';

window.lull.on('route', go);
listenForCommands();
dropSecondClicks();
const [route] = await Promise.all([request('initial-route'), keptDraft.load()]);
go(route);
render(<App />, document.getElementById('root') as HTMLElement);
