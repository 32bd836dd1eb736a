import { listed } from '../../../base/units.js';
import { WorkFailure } from '../../../catalog/problems.js';
import { ACCESS_REFUSED, WRONG_PASSWORD } from '../../../catalog/tools/tool.js';
import type { WorkSpec } from '../../../engine/index.js';
import { keptValuesOf } from '../../../secrets/passwords.js';
import { soleReference } from '../../../secrets/references.js';
import { SecretStore } from '../../../secrets/store.js';
import type { BackupSpec } from '../destinations.js';
import { variablesFor } from '../servers.js';
import { failedWith } from './tool-runner.js';

/** Where the password is wrong and is a secret, it is the secret that must be put right. Other errors stay as they are. */
export function withRemedyForPassword(
  error: unknown,
  { password }: BackupSpec,
  secrets: SecretStore,
): unknown {
  const subject = soleReference(password);
  if (!subject || !failedWith(error, WRONG_PASSWORD)) return error;
  const isKept = keptValuesOf(secrets, subject).length > 0;
  return new WorkFailure(
    isKept ? `${error.message}. Its earlier value has been kept` : error.message,
    { ...error.failure, subject, remedy: isKept ? 'undo-secret' : 'set-secret' },
    'fatal',
  );
}

/** The same for the keys of a server. The last of them is the one that is hidden, such as a store's secret key. */
export function withRemedyForKeys(error: unknown, place: string, { env = {} }: WorkSpec): unknown {
  const names = Object.values(variablesFor({ place, env })).flatMap((value) => soleReference(value) ?? []);
  if (!names.length || !failedWith(error, ACCESS_REFUSED)) return error;
  return new WorkFailure(
    `${error.message}. Lull logs in with ${names.length > 1 ? 'the secrets' : 'the secret'} ${listed(names, 'and')}`,
    { ...error.failure, subject: names.at(-1), remedy: 'set-secret' },
    'fatal',
  );
}
