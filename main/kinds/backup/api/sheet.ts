import os from 'node:os';
import type { KindParts } from '../../../api/kind.js';
import { shellWord } from '../../../base/quote.js';
import { listed } from '../../../base/units.js';
import type { Params } from '../../../contract/methods.js';
import { type Turn, allDestinationsOf, resolveProblem } from '../../../engine/index.js';
import { namesInText } from '../../../secrets/references.js';
import type { JobSource, Sheet, SheetLine } from '../contract/views.js';
import { SSH_HOST_KEY, SSH_PASSWORD, isRemote } from '../places.js';
import { SERVICE_KEYS, isKey, schemeOf, sshLoginOf, variablesFor } from '../servers.js';
import { memoryOf } from '../state.js';
import { COMMANDS, SITES, WITHOUT_LULL, digestOfSheet } from '../worker/sheet.js';
import { SHEET_OUTDATED } from '../worker/warnings.js';
import { spelledOut, withLogin } from './ssh.js';
import { type JobBackup, findBackup, findBackups } from './work.js';

/* The recovery sheet: all that gets a person into each destination from another computer. It shows no secret. */

const WIDTH = 78;
const PASSWORD_IN_ADDRESS = /(:\/\/[^\s/:@]*:)(?!\$\{secret:)[^\s/]+@/;

/** Says where the user finds what is to be written down. */
function blankFor(label: string, written = ''): SheetLine {
  const names = namesInText(written);
  return { blank: names.length ? `${label} (Lull's secret ${listed(names, 'and')})` : label };
}

/** The place with a word in capitals for each secret in it. */
export function withoutSecrets(place: string): { shown: string; lines: SheetLine[] } {
  const names = [...namesInText(place), ...(PASSWORD_IN_ADDRESS.test(place) ? ['SERVER_PASSWORD'] : [])];
  const shown = place
    .replace(PASSWORD_IN_ADDRESS, '$1SERVER_PASSWORD@')
    .replace(/\$\{secret:([^}]*)\}/g, '$1');
  return { shown, lines: names.map((name) => ({ blank: `In place of ${name} in that address` })) };
}

/** Also those that the job takes from a file or a profile, which is lost with the computer. */
function keyLines({ work, place }: JobBackup): SheetLine[] {
  const {
    [SSH_PASSWORD]: _login,
    [SSH_HOST_KEY]: _hostKey,
    ...given
  } = variablesFor({ place, env: work.env ?? {} });
  const usual = SERVICE_KEYS[schemeOf(place) ?? ''] ?? {};
  const names = [...new Set([...Object.keys(usual), ...Object.keys(given)])];
  if (!names.length) return [];
  const isHidden = (name: string, value: string) =>
    namesInText(value).length > 0 || (isKey(name) && !name.endsWith('_ID'));
  const isFile = (name: string) => /_(FILE|DIR|CONFIG|CREDENTIALS|CACERT|CERT)$/.test(name);
  return [
    ...names.map((name): SheetLine => {
      const label = usual[name] ? `${usual[name]}, ${name}` : name;
      const value = given[name];
      return value === undefined || isHidden(name, value) ? blankFor(label, value) : { label, value };
    }),
    ...names
      .filter(isFile)
      .map((name) => ({ text: `Keep a copy of what ${name} names, away from the computer.` })),
    {
      text: 'You need these keys besides the password. Lull asks for those of a store. Any of them can be set in the terminal first:',
    },
    { code: names.map((name) => `export ${name}=...`) },
  ];
}

const OTHER_SERVICES: Partial<Record<string, string>> = {
  rclone:
    'You need rclone too, with a remote of the same name. Its settings are only on this computer: keep a copy of what "rclone config show" prints, or make the remote again with "rclone config".',
  gs: 'You need to sign in to Google Cloud too: keep a copy of the key file of its service account.',
  swift: 'You need the login of the Swift store too: keep a copy of its OS_ variables.',
};

async function sshLines(parts: KindParts, { place, spec, work }: JobBackup) {
  const login = sshLoginOf(place);
  if (!login || place.includes('${secret:')) return undefined;
  const real = await spelledOut(parts, login);
  const { hostKeys = [] } = real;
  const confirmed = work.env?.[SSH_HOST_KEY];
  // The user may have told ssh of a new one since.
  const hostKey = hostKeys.find((one) => one === confirmed) ?? hostKeys[0] ?? confirmed;
  const password = work.env?.[SSH_PASSWORD];
  const lines: SheetLine[] = [
    blankFor(`Password of ${real.user ?? 'the user'} on that server`, password),
    ...(hostKey ? [{ label: 'Host key, to compare', value: hostKey }] : []),
  ];
  const byKey =
    "This computer logs in with an ssh key, which is lost with it. You need another way in: that password, if the server takes one; a copy of the key in ~/.ssh, kept away from the computer; or the server's own pages, to let a new key in.";
  return { shown: withLogin(place, spec.with, real), lines: password ? lines : [...lines, { text: byKey }] };
}

function paperKeyLines({ record: { paperKey } }: JobBackup, place: string): SheetLine[] {
  if (!paperKey) return [];
  return [
    {
      text: 'The key of this repository is only on this computer, and on this sheet. You need it besides the password. Type it in first, after:',
    },
    { code: [`borg key import --paper ${place}`] },
    { code: paperKey.split('\n') },
  ];
}

async function destinationLines(parts: KindParts, backup: JobBackup, all: JobBackup[]): Promise<SheetLine[]> {
  const { spec, place, job, work, destination } = backup;
  const { shown, lines } = (await sshLines(parts, backup)) ?? withoutSecrets(place);
  const quoted = shellWord(shown);
  const which = `--backup ${shellWord(job.spec.name)}`;
  const first = all.find((one) => one.spec.password === spec.password);
  const service = OTHER_SERVICES[schemeOf(place) ?? ''];
  return [
    { heading: destination ?? allDestinationsOf(work)[0]?.name ?? '' },
    { label: 'Place', value: shown },
    { label: 'Made with', value: `${spec.with}, from your system's packages or ${SITES[spec.with]}` },
    first === backup
      ? blankFor('Password', spec.password)
      : { label: 'Password', value: `the same as for ${first?.destination}` },
    ...lines,
    ...(isRemote(place)
      ? keyLines(backup)
      : [{ text: 'On another computer the disk may be at another place.' }]),
    ...(service ? [{ text: service }] : []),
    ...paperKeyLines(backup, quoted),
    { text: 'With Lull, to put everything back, or only into a new folder:' },
    {
      code: [`lull recover ${quoted} ${which}`, `lull restore --repository ${quoted} ${which} --to restored`],
    },
    { text: 'Without Lull, from the newest snapshot of the right computer and folders:' },
    { code: COMMANDS[spec.with](quoted) },
  ];
}

function textOf(line: SheetLine): string[] {
  if ('heading' in line) return ['', line.heading, '-'.repeat(WIDTH)];
  if ('code' in line) return [...line.code.map((one) => `  ${one}`), ''];
  if ('blank' in line) return [`${line.blank}:`, '', `  ${'_'.repeat(WIDTH - 2)}`, ''];
  if ('label' in line) return [`${line.label}: ${line.value}`];
  return line.text.match(new RegExp(String.raw`\S.{0,${WIDTH - 1}}(?=\s|$)|\S+`, 'g')) ?? [];
}

function notePrinted(turn: Turn, source: JobSource, { secrets }: KindParts): void {
  const backups = findBackups(turn.store, source);
  const { job, step, stored } = findBackup(turn.store, source);
  const memory = memoryOf(stored);
  const digests = backups.map(
    ({ spec, work, record }) => [spec.to, digestOfSheet(work, record, secrets)] as const,
  );
  turn.store.workState.set(job.id, step, {
    ...memory,
    sheet: { ...memory.sheet, ...Object.fromEntries(digests) },
  });
  for (const { destination } of backups)
    resolveProblem(turn, job, { code: SHEET_OUTDATED.code, step, destination });
}

export async function sheetOf(
  parts: KindParts,
  { isPrinted, ...source }: Params<'backups.sheet'>,
): Promise<Sheet> {
  const backups = findBackups(parts.store, source);
  const { job, spec } = findBackup(parts.store, source);
  const title = `How to get back the files of "${job.spec.name}"`;
  const lines: SheetLine[] = [
    { label: 'Computer', value: os.hostname() },
    { label: 'Folders', value: spec.from.join(', ') },
    { label: 'Printed', value: new Date(parts.engine.clock.now()).toLocaleDateString('sv') },
    {
      text: 'Fill in each empty line by hand, and keep this sheet safe, away from the computer. Nobody can give you a lost password back.',
    },
    {
      text: `On a new computer, install Lull and the program that is named below. Then choose "I already have a backup" on Lull's first screen, or use a terminal.${backups.length > 1 ? ' Any one of these places is enough. Take the one that was backed up to last: a disk has only what there was when it was last plugged in.' : ''} ${spec.saveSetup ? "Lull's jobs, settings, channels and secrets come back too." : "Only files come back: Lull's jobs and secrets are not saved."}`,
    },
  ];
  for (const backup of backups) lines.push(...(await destinationLines(parts, backup, backups)));
  lines.push({ heading: 'If you restore without Lull' }, ...WITHOUT_LULL.map((text) => ({ text })));
  if (isPrinted) await parts.engine.submit((turn) => notePrinted(turn, source, parts));
  return {
    title,
    lines,
    text: [title, '', ...lines.flatMap(textOf), ''].join('\n').replace(/\n{3,}/g, '\n\n'),
  };
}
