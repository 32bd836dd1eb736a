import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { codeOf } from '../../base/errors.js';
import type { Platform } from '../platform.js';

/** Only Full Disk Access opens these, so trying them brings up no question. */
const GUARDED = ['Library/Application Support/com.apple.TCC', 'Library/Safari'];

/** macOS refuses with EPERM, where a file's own permissions give EACCES. */
const isWithheld = (folder: string): Promise<boolean> =>
  fs.promises.readdir(path.join(os.homedir(), folder)).then(
    () => false,
    (error: unknown) => codeOf(error) === 'EPERM',
  );

export const fullDiskAccess: Platform['diskAccess'] = {
  advice:
    'macOS withholds Photos, Mail and Messages until Lull has Full Disk Access. Allow that under Privacy & Security in System Settings, and restart Lull',
  pane: 'x-apple.systempreferences:com.apple.preference.security?Privacy_AllFiles',
  folders: ['Library', 'Pictures'],
  isLacking: async () => (await Promise.all(GUARDED.map(isWithheld))).includes(true),
};
