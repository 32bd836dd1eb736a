import path from 'node:path';
import { resolveUserPath } from '../../base/paths.js';
import { shellWord } from '../../base/quote.js';
import { diskNamed } from '../../catalog/needs/mounted.js';
import type { ShellTests } from '../shell-tests.js';

const UPOWER = 'org.freedesktop.UPower';
const ROOT = '/org/freedesktop/UPower';
/** The first takes a third of the time to start, and a system may have either. */
const ASK_UPOWER = [
  `dbus-send --system --print-reply --reply-timeout=3000 --dest=${UPOWER} ${ROOT} org.freedesktop.DBus.Properties.Get string:${UPOWER} string:OnBattery`,
  `busctl --timeout=3 get-property ${UPOWER} ${ROOT} ${UPOWER} OnBattery`,
].join(' || ');
const SUPPLIES = '/sys/class/power_supply/*/online';

/** From the same sources as Lull's own reading: UPower, and without it, chargers of which none is online. */
const onBattery = (): string =>
  `case $(${ASK_UPOWER}) in *' true') ;; '') grep -qx 0 ${SUPPLIES} && ! grep -qvx 0 ${SUPPLIES} ;; *) false ;; esac`;

/** Any mount whose line has the place's last name in it ends the wait, so a link on the way to it does no harm. */
function notMounted(target: string): string | undefined {
  const disk = diskNamed(target);
  const name = typeof disk === 'string' ? path.basename(resolveUserPath(disk)) : disk.label;
  // The kernel and udev each have their own escapes for the rest.
  const word = name.split(/[^\w.-]+/).reduce((a, b) => (b.length > a.length ? b : a));
  if (!word) return undefined;
  if (typeof disk === 'string')
    return `! grep -qE ${shellWord(`^[^ ]+ [^ ]*${word}[^ /]* `)} /proc/self/mounts && [ ! -L ${shellWord(resolveUserPath(disk))} ]`;
  return `! { ls /dev/disk/by-label; cat /proc/self/mounts; } | grep -qF -e ${word}`;
}

export const linuxShellTests: ShellTests = {
  stillUnmet: {
    power: onBattery,
    battery: onBattery,
    mounted: notMounted,
    // A dead network mount never answers.
    path: (file) => `timeout -s KILL 3 test ! -e ${shellWord(resolveUserPath(file))}`,
  },
  notify: (text) => `notify-send --urgency=critical -- Lull ${shellWord(text)}`,
  sameLogin({ boot, session }) {
    const user = `/run/systemd/users/${process.getuid?.()}`;
    return `read -r boot </proc/sys/kernel/random/boot_id && [ "$boot" = ${shellWord(boot)} ] && {
  session=
  [ ! -r ${user} ] || while IFS== read -r key value; do [ "$key" != DISPLAY ] || session=$value; done <${user}
  [ "\${session:-none}" = ${shellWord(session || 'none')} ] || ! grep -qxE 'TYPE=(x11|wayland|mir)' "/run/systemd/sessions/$session"
}`;
  },
};
