import { windowsWord } from '../../base/quote.js';
import type { LoginItem } from '../entries.js';
import { attempt } from '../exec.js';
import { windowsTool } from './tools.js';

const CURRENT_VERSION = 'HKCU\\Software\\Microsoft\\Windows\\CurrentVersion';
const RUN_KEY = `${CURRENT_VERSION}\\Run`;
/** Where Task Manager keeps its switch for each value of the Run key. */
const APPROVED_KEY = `${CURRENT_VERSION}\\Explorer\\StartupApproved\\Run`;

const reg = (verb: string, key: string, name: string, ...rest: string[]): string[] => [
  ...[windowsTool('reg.exe'), verb, key, '/v', name],
  ...rest,
];

export const runKey: LoginItem = {
  plan: (name, argv) => ({
    files: [],
    commands: [reg('add', RUN_KEY, name, '/t', 'REG_SZ', '/d', argv.map(windowsWord).join(' '), '/f')],
  }),
  switchOn: (name) => attempt(reg('delete', APPROVED_KEY, name, '/f')),
  async remove(name) {
    for (const key of [RUN_KEY, APPROVED_KEY]) await attempt(reg('delete', key, name, '/f'));
  },
  async find(name) {
    if ((await attempt(reg('query', RUN_KEY, name))).code !== 0) return undefined;
    const isOff = /REG_BINARY\s+0[13579]/.test((await attempt(reg('query', APPROVED_KEY, name))).stdout);
    return { place: `the value ${name} in ${RUN_KEY}`, isOff };
  },
};
