import os from 'node:os';
import path from 'node:path';

export const configFolder = (): string => process.env.XDG_CONFIG_HOME || path.join(os.homedir(), '.config');
