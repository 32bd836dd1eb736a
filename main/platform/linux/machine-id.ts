import fs from 'node:fs/promises';
import os from 'node:os';
import { loggedUnlessMissing } from '../../base/own-log.js';

/** A system with neither systemd nor D-Bus has only its name. */
export async function linuxMachineId(): Promise<string> {
  for (const file of ['/etc/machine-id', '/var/lib/dbus/machine-id']) {
    const id = (await fs.readFile(file, 'utf8').catch(loggedUnlessMissing(`reading ${file}`)))?.trim();
    if (id) return id;
  }
  return os.hostname();
}
