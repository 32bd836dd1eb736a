import fs from 'node:fs/promises';
import { loggedUnlessMissing } from '../../base/own-log.js';
import { type PackageManager, installWith } from '../packages.js';

const MANAGERS: [family: RegExp, PackageManager][] = [
  [/\b(debian|ubuntu)\b/, 'apt'],
  [/\b(fedora|rhel)\b/, 'dnf'],
  [/\barch\b/, 'pacman'],
  [/suse\b/, 'zypper'],
  [/\balpine\b/, 'apk'],
];

export async function linuxInstallCommand(program: string, release = '/etc/os-release') {
  const text = await fs.readFile(release, 'utf8').catch(loggedUnlessMissing(`reading ${release}`, ''));
  const families = text.match(/^ID(_LIKE)?=.*/gm)?.join(' ') ?? '';
  const manager = MANAGERS.find(([family]) => family.test(families))?.[1];
  return manager && installWith(manager, program);
}
