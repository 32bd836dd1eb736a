import { attempt } from '../exec.js';
import { windowsTool } from './tools.js';

const KEY = 'HKLM\\SOFTWARE\\Microsoft\\Cryptography';

export async function windowsMachineId(): Promise<string | undefined> {
  const { stdout } = await attempt([windowsTool('reg.exe'), 'query', KEY, '/v', 'MachineGuid']);
  return /REG_SZ\s+(\S+)/.exec(stdout)?.[1];
}
