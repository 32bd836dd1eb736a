import { messageOf } from '../base/errors.js';
import { plural } from '../base/units.js';
import { WorkFailure } from '../catalog/problems.js';
import type { Finding } from '../contract/views.js';
import { namesInText } from '../secrets/references.js';
import { KeyringError, type SecretStore } from '../secrets/store.js';
import { fault, ok, warning } from './finding.js';

/** The fault of something that has met `error` while it read its secrets. */
export const faultOfSecret = (what: string, error: unknown): Finding =>
  fault(
    `${what}: ${messageOf(error)}`,
    error instanceof WorkFailure
      ? `Run "lull secret set ${error.failure.subject}".`
      : 'Unlock the keyring, and check again.',
  );

/** Reads the secrets that a setting names. Undefined where all are there. */
export const checkSecretsIn = (
  what: string,
  text: string,
  secrets: SecretStore,
): Promise<Finding | undefined> =>
  secrets.require(namesInText(text)).then(
    () => undefined,
    (error: unknown) => faultOfSecret(what, error),
  );

/** Reads each value: a keyring may have lost one that Lull has a record of. */
export async function checkSecrets(secrets: SecretStore): Promise<Finding> {
  const names = secrets.names();
  const lost: string[] = [];
  try {
    for (const name of names) if (!(await secrets.get(name))) lost.push(name);
  } catch (error) {
    if (error instanceof KeyringError) return faultOfSecret('they cannot be read', error);
    throw error;
  }
  if (lost.length)
    return fault(`the keyring has lost the value of ${lost.join(', ')}`, `Run "lull secret set ${lost[0]}".`);
  const backend = await secrets.backend();
  if (!backend.startsWith('file'))
    return ok(`kept in the ${backend}${names.length ? `; ${plural(names.length, 'value')} read` : ''}`);
  const detail = `kept in a ${backend}, not in a keyring`;
  if (!names.length) return ok(`none yet; they would be ${detail}`);
  return warning(
    detail,
    'Start a keyring such as GNOME Keyring, then set them again with "lull secret set".',
  );
}
