import { tidy } from '../../base/text.js';
import { MAX_BODY, MAX_TITLE, type NotificationBackend } from '../../contract/notices.js';
import { run } from '../exec.js';
import { nodeNotifier } from '../node-notifier.js';
import { standardScreen } from '../screen.js';

/** The text is passed as arguments, and so is never read as AppleScript. */
export const osascript = (program = '/usr/bin/osascript'): NotificationBackend => ({
  name: 'osascript',
  updatesInPlace: false,
  async show({ category, title, body, sound }) {
    // It could never be taken down again.
    if (category === 'progress') return;
    const display = `display notification (item 3 of argv) with title (item 2 of argv)${sound ? ' sound name "default"' : ''}`;
    const script = ['on run argv', display, 'end run'].flatMap((line) => ['-e', line]);
    // Options end at the first argument.
    await run([program, ...script, 'Lull', tidy(title, MAX_TITLE), tidy(body, MAX_BODY)]);
  },
  dismiss: () => undefined,
  close: () => undefined,
});

// node-notifier's helper is built for Intel alone.
export const darwinScreen = standardScreen(
  'Lull and Script Editor in System Settings',
  osascript(),
  nodeNotifier(),
);
