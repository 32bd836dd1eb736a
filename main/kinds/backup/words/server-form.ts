import { badInput } from '../../../base/errors.js';
import type { Answers, RecipeQuestion } from '../../../contract/recipes.js';
import type { Server } from '../contract/views.js';
import { SSH_PASSWORD, isRemote } from '../places.js';
import { SERVICE_KEYS, schemeOf, serverVariables, sshLoginOf } from '../servers.js';

/* The questions for a server, which the window and the terminal share. */

export const SERVER_FORMS = {
  sftp: {
    title: 'A server or NAS, by SFTP',
    questions: [
      { key: 'host', label: 'Server', type: 'text', hint: 'Its name or address, like nas.local' },
      { key: 'port', label: 'Port', type: 'text', optional: true, hint: 'Leave it empty for the usual one.' },
      { key: 'user', label: 'User', type: 'text', optional: true },
      {
        key: 'login',
        label: "That user's password",
        type: 'password',
        optional: true,
        hint: 'Leave it empty to log in with your ssh keys.',
      },
      { key: 'path', label: 'Folder there', type: 'text', usual: 'lull' },
    ],
  },
  s3: {
    title: 'A cloud store, by S3',
    questions: [
      {
        key: 'endpoint',
        label: 'Endpoint',
        type: 'text',
        hint: 'As your provider gives it, like s3.eu-central-003.backblazeb2.com',
      },
      { key: 'bucket', label: 'Bucket', type: 'text', hint: 'Make it at your provider first.' },
      { key: 'path', label: 'Folder there', type: 'text', usual: 'lull' },
      { key: 'keyId', label: 'Access key ID', type: 'text' },
      { key: 'key', label: 'Secret access key', type: 'password' },
      {
        key: 'region',
        label: 'Region',
        type: 'text',
        optional: true,
        hint: 'Only if your provider asks for one.',
      },
    ],
  },
  other: {
    title: 'Another',
    questions: [
      {
        key: 'place',
        label: 'Place',
        type: 'text',
        hint: 'As restic or borg writes it, like rest:https://host/laptop or sftp:nas:/backups',
      },
    ],
  },
} satisfies Record<string, { title: string; questions: RecipeQuestion[] }>;

export type ServerKind = keyof typeof SERVER_FORMS;
export const SERVER_KINDS = Object.keys(SERVER_FORMS) as ServerKind[];

const refuse = (key: string, message: string) => badInput(`${key}: ${message}`, [{ path: [key], message }]);

function sftpServer({ host: typed = '', login, path = '', ...given }: Answers): Server {
  // People paste what they type after "ssh".
  const [, user = given.user, host = '', port = given.port] =
    /^(?:(?:sftp|ssh):\/\/|ssh +)?(?:(.+)@)?(\[[\da-f:]+\]|\w[\w.-]*)(?::(\d+))?\/?$/i.exec(typed) ?? [];
  if (!host) throw refuse('host', 'give only its name or address, like nas.local');
  if (port && !(/^\d+$/.test(port) && Number(port) > 0 && Number(port) < 65_536))
    throw refuse('port', 'must be a number from 1 to 65535');
  if (user && !/^\w[\w.@+$-]*$/.test(user)) throw refuse('user', 'cannot be the name of a user');
  const folder = path.replace(/^~\//, '');
  const env: Server['env'] = login ? { [SSH_PASSWORD]: login } : {};
  if (!port && !host.startsWith('['))
    return { place: `sftp:${user ? `${user}@` : ''}${host}:${folder}`, env };
  const escaped = folder.split('/').map(encodeURIComponent).join('/');
  return { place: `sftp://${user ? `${user}@` : ''}${host}${port ? `:${port}` : ''}/${escaped}`, env };
}

function s3Server({ endpoint = '', bucket = '', path = '', keyId = '', key = '', region }: Answers): Server {
  const address = endpoint.replace(/^s3:(?!\/\/)/, '');
  const typed = address.includes('://') ? address : `https://${address}`;
  const url = URL.canParse(typed) ? new URL(typed) : undefined;
  if (!url || !/^https?:$/.test(url.protocol) || url.username)
    throw refuse('endpoint', 'must be an address, like s3.example.org');
  const name = bucket.replace(/^s3:\/\/|\/$/g, '');
  if (!/^[\w.-]+$/.test(name)) throw refuse('bucket', 'give only its name; a folder goes in the next field');
  if (!['/', `/${name}`, `/${name}/`].includes(url.pathname))
    throw refuse('endpoint', 'must end after the name of the server');
  // Some providers show the endpoint with the bucket in front.
  const host =
    url.host.startsWith(`${name}.`) && url.hostname.split('.').length > 3 && !/^[\d.]+$/.test(url.hostname)
      ? url.host.slice(name.length + 1)
      : url.host;
  return {
    place: [`s3:${url.protocol}//${host}`, name, ...path.split('/').filter(Boolean)].join('/'),
    env: {
      AWS_ACCESS_KEY_ID: keyId,
      AWS_SECRET_ACCESS_KEY: key.trim(),
      ...(region && { AWS_DEFAULT_REGION: region }),
    },
  };
}

/** What it may take to get into a place that is given whole. Each question's key is its variable. */
export function keyQuestionsOf(place: string): RecipeQuestion[] {
  const hint = 'Leave it empty to log in with your ssh keys.';
  if (sshLoginOf(place))
    return [{ key: SSH_PASSWORD, label: 'Password on the server', type: 'password', optional: true, hint }];
  return Object.entries(SERVICE_KEYS[schemeOf(place) ?? ''] ?? {}).map(([key, label], index) => ({
    ...{ key, label, optional: true },
    type: index ? 'password' : 'text',
  }));
}

export function withKeys(place: string, answers: Answers): Server {
  const typed = keyQuestionsOf(place).map(
    ({ key }) => [key, key === SSH_PASSWORD ? answers[key] : answers[key]?.trim()] as const,
  );
  return { place, env: serverVariables(Object.fromEntries(typed)) };
}

/** An error's problems lead to the questions. */
export function serverOf(kind: ServerKind, given: Answers): Server {
  const questions: RecipeQuestion[] = SERVER_FORMS[kind].questions;
  const answers: Answers = {};
  for (const { key, type, usual, optional } of questions) {
    answers[key] = (type === 'password' ? given[key] : given[key]?.trim()) || usual;
    if (!answers[key] && !optional) throw refuse(key, 'needs an answer');
  }
  const { place = '' } = answers;
  if (kind === 'other' && !isRemote(place)) throw refuse('place', 'write it like sftp:nas:/backups/laptop');
  if (kind === 'other') return withKeys(place, given);
  return kind === 'sftp' ? sftpServer(answers) : s3Server(answers);
}
