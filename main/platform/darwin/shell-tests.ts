import path from 'node:path';
import { resolveUserPath } from '../../base/paths.js';
import { shellWord } from '../../base/quote.js';
import { diskNamed } from '../../catalog/needs/mounted.js';
import type { ShellTests } from '../shell-tests.js';

const onBattery = (): string => `/usr/bin/pmset -g batt | grep -q "'Battery Power'"`;

export const darwinShellTests: ShellTests = {
  stillUnmet: {
    power: onBattery,
    battery: onBattery,
    mounted(target) {
      const disk = diskNamed(target);
      const place = typeof disk === 'string' ? resolveUserPath(disk) : `/Volumes/${disk.label}`;
      const name = path.basename(place);
      // Other letters have two spellings.
      if (!/^[ -~]+$/.test(name)) return undefined;
      return `! /sbin/mount | grep -qiF ${shellWord(`/${name} (`)} && [ ! -L ${shellWord(place)} ]`;
    },
    // A dead network mount never answers, and macOS has no `timeout`.
    path: (file) => `/usr/bin/perl -e 'alarm 3; exit !!-e shift' ${shellWord(resolveUserPath(file))}`,
  },
  notify: (text) =>
    `/usr/bin/osascript -e 'on run argv' -e 'display notification (item 2 of argv) with title (item 1 of argv)' -e 'end run' Lull ${shellWord(text)}`,
  sameLogin({ session }) {
    const [, pid = '0', started = 'never'] = /^(\d+) +(.+)/.exec(session) ?? [];
    return `LC_ALL=C TZ=UTC /bin/ps -o lstart= -p ${pid} | grep -qF ${shellWord(started)}`;
  },
};
