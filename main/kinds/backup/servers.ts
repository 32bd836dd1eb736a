import { isLoopback } from '../../base/loopback.js';
import { SSH_PASSWORD, isRemote } from './places.js';

/* What a place on a server tells of that server, and what it takes to get in. */

export interface SshLogin {
  host: string;
  user?: string;
  port?: string;
  /** On the server. */
  folder: string;
}

/** For a place that restic or borg reaches through ssh. */
export function sshLoginOf(place: string): SshLogin | undefined {
  const [, user, host, port, path] =
    /^(?:sftp|ssh):\/\/(?:([^/]*)@)?(\[[^\]]+\]|[^/:]+)(?::(\d+))?\/(.*)$/.exec(place) ?? [];
  if (host) return { user, host: host.replace(/^\[|\]$/g, ''), port, folder: path ?? '' };
  const short =
    /^(rest|s3|b2|azure|gs|swift|rclone):|^\$\{/.test(place) || !isRemote(place)
      ? undefined
      : place.replace(/^sftp:/, '');
  const [, name, server, folder = ''] = /^(?:([^:/]*)@)?([^:/]+):(.*)$/.exec(short ?? '') ?? [];
  return server ? { user: name, host: server, folder } : undefined;
}

export const schemeOf = (place: string): string | undefined => /^(\w+):/.exec(place)?.[1];

/** Nothing where the place names only a service, or is a secret. */
export const hostOf = (place: string): string | undefined =>
  sshLoginOf(place)?.host ??
  /^(?:rest|s3):(?:\w+:\/\/)?(?:[^/]*@)?(\[[^\]]+\]|[\w.-]+)(?=[:/]|$)/.exec(place)?.[1];

const AT_HOME =
  /^[^.:]+$|\.(local|lan|home|internal|home\.arpa|fritz\.box)$|^(10|192\.168|169\.254|172\.(1[6-9]|2\d|3[01]))\.[\d.]+$|^\[?f[cde]\w\w:/i;

/** Of a disk, Lull cannot know where it is kept. */
export function isAwayFromHome(place: string): boolean {
  const host = hostOf(place);
  if (!host) return /^(b2|azure|gs|swift|rclone):/.test(place);
  return !AT_HOME.test(host) && !isLoopback(`http://${host}`);
}

/** The variables that a service takes its keys from, each with what its provider calls it. */
export const SERVICE_KEYS: Partial<Record<string, Record<string, string>>> = {
  s3: { AWS_ACCESS_KEY_ID: 'Access key ID', AWS_SECRET_ACCESS_KEY: 'Secret access key' },
  b2: { B2_ACCOUNT_ID: 'Key ID', B2_ACCOUNT_KEY: 'Application key' },
  azure: { AZURE_ACCOUNT_NAME: 'Account name', AZURE_ACCOUNT_KEY: 'Account key' },
};

const FOR_SERVER =
  /^(AWS|B2|AZURE|GOOGLE|OS|ST|RCLONE|RESTIC_REST|LULL_SSH)_|^(RESTIC_(CACERT|TLS_CLIENT_CERT)|BORG_(RSH|REMOTE_PATH|KEY_FILE|KEYS_DIR)|SSH_AUTH_SOCK)$/;

/** Those of these variables that tell a tool how to get into a server. */
export const serverVariables = (env: Partial<Record<string, string>>): Record<string, string> =>
  Object.fromEntries(
    Object.entries(env).flatMap(([name, value]) => (value && FOR_SERVER.test(name) ? [[name, value]] : [])),
  );

/** Whether its value becomes a secret. */
export const isKey = (name: string): boolean =>
  name === SSH_PASSWORD ||
  (/KEY|PASS|SECRET|TOKEN|_SAS|ACCOUNT_ID/.test(name) && !/HOST_KEY$|_(FILE|DIR)$/.test(name));

const OF_SERVICE: Partial<Record<string, RegExp>> = {
  s3: /^AWS_(ACCESS_KEY_ID|SECRET_ACCESS_KEY|SESSION_TOKEN|DEFAULT_REGION|PROFILE|SHARED_CREDENTIALS_FILE)$|^RESTIC_CACERT$/,
  b2: /^B2_/,
  azure: /^AZURE_/,
  gs: /^GOOGLE_/,
  swift: /^(OS|ST)_/,
  rclone: /^RCLONE_/,
  rest: /^RESTIC_/,
};

/** Those that this server has a use for. A shell may hold the keys of others too. */
export function variablesFor({
  place,
  env,
}: {
  place: string;
  env: Record<string, string>;
}): Record<string, string> {
  const own = sshLoginOf(place) ? /^(LULL_SSH|BORG)_/ : OF_SERVICE[schemeOf(place) ?? ''];
  return Object.fromEntries(Object.entries(serverVariables(env)).filter(([name]) => own?.test(name)));
}
