import { type AlertChannel, secretOfChannel } from '../catalog/alerts.js';
import { fillUrl, namesInText } from './references.js';
import type { SecretStore } from './store.js';

export const filledIn = async (written: string, secrets: Pick<SecretStore, 'require'>): Promise<string> =>
  fillUrl(written, await secrets.require(namesInText(written)));

/** It is a secret, and may itself name secrets, such as a mail server's password. */
export async function addressOf({ name, kind }: AlertChannel, secrets: SecretStore): Promise<string> {
  if (kind === 'command') return '';
  const [written = ''] = (await secrets.require([secretOfChannel(name)])).values();
  return filledIn(written, secrets);
}
