import { APP_ID } from '../app-id.js';
import { loginFile } from '../entries.js';
import { agentFile, plist } from './plist.js';

const labelOf = (name: string): string => `app.lull.login.${name}`;

export const loginAgent = loginFile(
  (name) => agentFile(labelOf(name)),
  (name, argv) =>
    plist({
      Label: labelOf(name),
      AssociatedBundleIdentifiers: [APP_ID],
      ProgramArguments: argv,
      RunAtLoad: true,
      AbandonProcessGroup: true,
      ProcessType: 'Interactive',
      LimitLoadToSessionType: 'Aqua',
    }),
);
