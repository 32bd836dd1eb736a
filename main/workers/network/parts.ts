import type { Paths } from '../../base/paths.js';
import type { SecretStore } from '../../secrets/store.js';
import type { LogWriter } from '../../store/logs.js';
import type { Guarded } from '../guard.js';

export interface NetworkParts {
  paths: Pick<Paths, 'home'>;
  secrets: SecretStore;
  /** The app's, which goes through the system's proxy. */
  fetch?: typeof fetch;
}

export type NetworkContext = NetworkParts & Guarded & { log: LogWriter };
