import { attempt } from '../exec.js';

export async function darwinMachineId(): Promise<string | undefined> {
  const { stdout } = await attempt(['/usr/sbin/ioreg', '-rd1', '-c', 'IOPlatformExpertDevice']);
  return /"IOPlatformUUID" = "([^"]+)"/.exec(stdout)?.[1];
}
