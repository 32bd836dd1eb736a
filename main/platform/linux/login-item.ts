import path from 'node:path';
import { desktopWord } from '../../base/quote.js';
import { loginFile } from '../entries.js';
import { configFolder } from './folders.js';

// The program's own path may hold neither "=" nor "%"; as an argument of `nice -n 0` it may.
const desktopEntry = (argv: string[]): string => `[Desktop Entry]
Type=Application
Name=Lull
Comment=Runs your background jobs
Icon=lull
Exec=${[...(/[=%]/.test(argv[0] ?? '') ? ['nice', '-n', '0'] : []), ...argv].map(desktopWord).join(' ')}
Terminal=false
`;

export const autostartEntry = loginFile(
  (name) => path.join(configFolder(), 'autostart', `${name}.desktop`),
  (_name, argv) => desktopEntry(argv),
  /^(Hidden=true|X-GNOME-Autostart-enabled=false)/m,
);
