import { WorkFailure } from '../../../catalog/problems.js';
import { WRONG_PASSWORD } from '../../../catalog/tools/tool.js';
import { keptValuesOf } from '../../../secrets/passwords.js';
import { soleReference } from '../../../secrets/references.js';
import { SecretStore } from '../../../secrets/store.js';
import type { BackupSpec } from '../destinations.js';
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
