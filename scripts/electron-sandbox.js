// Chromium's sandbox needs either user namespaces, or a helper that root owns. This says how to give it one.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';

const quoted = (word) => `'${word.replaceAll("'", `'\\''`)}'`;

/** Lets the binary have user namespaces, and also the versions that later take its place. */
export function appArmorProfile(binary) {
  const pattern = binary
    .replace(/[\\"*?[\]{}^,]/g, '\\$&')
    .replace(/\/(installer|electron)-\d[\d.]*\//, '/$1-*/');
  const name = `lull-${createHash('sha256').update(pattern).digest('hex').slice(0, 8)}`;
  const lines = ['abi <abi/4.0>,', `profile ${name} "${pattern}" flags=(unconfined) { userns, }`];
  return { name, lines };
}

const hasNamespaces = () => {
  const probe = spawnSync('unshare', ['--user', '--map-root-user', 'true']);
  return Boolean(probe.error) || probe.status === 0;
};

function hasHelper(helper) {
  const stat = fs.statSync(helper, { throwIfNoEntry: false });
  return stat?.uid === 0 && (stat.mode & 0o4000) !== 0;
}

/** Null where the sandbox will work. `isFatal` is false where it will from this terminal, but not at login. */
export function sandboxAdvice(binary, { root = '/', probe = hasNamespaces } = {}) {
  const helper = path.join(path.dirname(binary), 'chrome-sandbox');
  if (hasHelper(helper)) return null;
  const restriction = path.join(root, 'proc/sys/kernel/apparmor_restrict_unprivileged_userns');
  const isRestricted = fs.existsSync(restriction) && fs.readFileSync(restriction, 'utf8').trim() === '1';
  if (!isRestricted) {
    const mend = `sudo chown root ${quoted(helper)} && sudo chmod 4755 ${quoted(helper)}`;
    return probe() ? null : { isFatal: true, text: `Electron's sandbox is not set up. Run: ${mend}` };
  }
  // The probe cannot tell here: it has the terminal's profile, and Electron will have its own.
  const { name, lines } = appArmorProfile(fs.realpathSync(binary));
  const file = path.join(root, 'etc/apparmor.d', name);
  if (fs.existsSync(file)) return null;
  const mend = `printf '%s\\n' ${lines.map(quoted).join(' ')} | sudo tee ${quoted(file)} && sudo apparmor_parser -r ${quoted(file)}`;
  return {
    isFatal: !probe(),
    text: `AppArmor keeps Electron's sandbox from starting, as on Ubuntu 24.04. Allow it once, for this copy of Lull:\n\n  ${mend}\n\nThen start Lull again`,
  };
}
