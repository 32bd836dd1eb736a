import type { Paths } from '../../base/paths.js';
import type { SecretStore } from '../../secrets/store.js';
import type { LogWriter } from '../../store/logs.js';
import type { Guarded } from '../guard.js';
import type { Transport } from './transport.js';

export interface NetworkParts {
  paths: Pick<Paths, 'home'>;
  secrets: SecretStore;
  /** Without it, requests go out directly. */
  fetch?: Transport;
}

/** Only the owner has the secrets. A worker that runs in a subprocess asks it for an access token instead. */
export type NetworkContext = Omit<NetworkParts, 'secrets'> &
  Guarded & { log: LogWriter } & (
    Pick<NetworkParts, 'secrets'> | { accessToken(refused: string | undefined): Promise<string> }
  );
