import type { FieldError } from '../../base/errors.js';
import { DAY, describeDuration, millis } from '../../base/units.js';
import type { Fields } from '../../catalog/definition.js';
import { excludeInput, excludeSchema } from '../../catalog/exclude.js';
import { LIMIT_INPUT, bytesPerSecond } from '../../catalog/request.js';
import { type Kind, RESTORE } from '../kind.js';
import { BACKUP_TOOLS, type BackupTool, isRemote, needsNetwork, toolVariables } from './places.js';
import { RETAIN_RULES, type Retain, describeRetain } from './retention.js';
import { backupDetails, backupFields } from './status.js';

export interface BackupSpec {
  from: string[];
  to: string;
  with: BackupTool;
  password: string;
  exclude?: string[];
  retain?: Retain;
  verify?: string;
  limit?: string;
  args?: string[];
}

/** 0 is never. */
export const verifyInterval = ({ verify }: BackupSpec): number =>
  verify === undefined ? 30 * DAY : millis(verify);

/** @internal */
export const retainSchema = (f: Fields) =>
  f
    .section(f.optionalKeys<Retain>(RETAIN_RULES.map((rule) => [rule, f.wholeNumber(0, 100_000)])))
    .refine((retain) => Object.values(retain).some(Boolean), 'would keep nothing; leave it out to keep all');

const PLAIN_PASSWORD: FieldError = {
  path: ['password'],
  message: 'stands in the job, where an export shows it; write ${secret:NAME}, and run: lull secret set NAME',
};

/** With one of these, a run would make no snapshot, or make it elsewhere. */
const OWN_OPTION =
  /^(-n|-r|--dry-run|--repo|--repository-file|--stdin[\w-]*|--skip-if-unchanged|--comment)(=|$)/;

/** @internal */
const argumentSchema = (f: Fields) =>
  f.anyText
    .refine((word) => !OWN_OPTION.test(word), 'is for Lull to decide; leave it out')
    .refine(
      (word) => !/^-[\w-]+\s/.test(word),
      'holds more than one word; give each by itself, like [--exclude-larger-than, 2G]',
    );

const fold = 'What to keep';

export const backupKind: Kind<BackupSpec> = {
  word: 'Backup',
  icon: 'M2 3h12v3H2zM3 6v7.5h10V6M6.5 9h3',
  blank: { from: [''], to: '', with: 'restic', password: '' },
  startsProcesses: true,
  takesSecrets: true,
  schema: (f) =>
    f
      .section({
        from: f.listOf(f.text).refine((folders) => folders.length > 0, 'must name a folder'),
        to: f.text,
        with: f.keyword(BACKUP_TOOLS).default('restic'),
        password: f.text,
        exclude: excludeSchema(f).optional(),
        retain: retainSchema(f).optional(),
        verify: f.limit.optional(),
        limit: f.checked(bytesPerSecond).optional(),
        args: f.listOf(argumentSchema(f)).optional(),
      })
      .describe('Encrypted snapshots by restic or borg, which Lull proves by restoring from them'),
  inputs: [
    {
      key: 'from',
      flag: { usage: '--backup <folder>', help: 'back up this folder with restic or borg', takes: 'list' },
      control: { type: 'list', label: 'Back up', noun: 'folder', placeholder: '~/Documents', required: true },
    },
    {
      key: 'to',
      flag: { usage: '--backup-to <place>', help: 'the repository: a folder, or a place on a server' },
      control: {
        type: 'text',
        label: 'Repository',
        look: 'code',
        pick: 'folder',
        hint: 'A folder, or a place on a server as the tool writes it. The first run makes it.',
        required: true,
      },
    },
    {
      key: 'with',
      flag: { usage: '--backup-with <tool>', help: 'restic (the default) or borg' },
      control: { type: 'choice', label: 'With', options: BACKUP_TOOLS.map((tool) => [tool, tool] as const) },
    },
    {
      key: 'password',
      flag: { usage: '--backup-password <secret>', help: "its password, like '${secret:NAME}'" },
      control: {
        type: 'text',
        label: 'Password',
        look: 'code',
        placeholder: '${secret:NAME}',
        hint: 'Name a secret from Settings. Without the password nothing can be restored.',
        required: true,
      },
    },
    excludeInput('--backup-exclude'),
    {
      key: 'retain',
      flag: { usage: '--retain <rule=count>', help: 'keep these, like daily=14', takes: 'map' },
    },
    ...RETAIN_RULES.map((rule) => ({
      key: `retain.${rule}`,
      fold,
      control: { type: 'text' as const, label: `Keep ${rule}`, look: 'short' as const, suffix: 'snapshots' },
    })),
    {
      key: 'verify',
      flag: { usage: '--verify <duration>', help: 'how often to prove that it restores (default: 30d)' },
      control: { type: 'text', label: 'Prove it every', look: 'short', placeholder: '30d' },
    },
    {
      ...LIMIT_INPUT,
      fold: 'For the tool',
      flag: { usage: '--backup-limit <rate>', help: 'the most that it may upload, like 2MB/s' },
    },
    {
      key: 'args',
      fold: 'For the tool',
      flag: {
        usage: '--backup-arg <word>',
        help: "a further word for the tool's backup command",
        takes: 'list',
      },
      control: {
        type: 'list',
        label: 'Further words',
        noun: 'word',
        placeholder: '--exclude-larger-than=2G',
        hint: 'Each is one word of "restic backup" or "borg create".',
      },
    },
  ],
  facts: (spec) => [
    ...spec.from.map((text) => ({ name: 'From', text })),
    { name: 'To', text: spec.to },
    { name: 'With', text: spec.with, look: 'words' },
    { name: 'Leaves out', text: spec.exclude?.join(', ') },
    { name: 'Speed limit', text: spec.limit },
    { name: 'Further words', text: spec.args },
    { name: 'Keeps', text: describeRetain(spec.retain), look: 'words' },
    {
      name: 'Proven',
      text: verifyInterval(spec) ? `every ${describeDuration(verifyInterval(spec))}` : 'only when you ask',
      look: 'words',
    },
  ],
  describe: ({ from, to }) => `${from.join(', ')} to ${to}`,
  warnings: ({ password }) => (password.includes('${secret:') ? [] : [PLAIN_PASSWORD]),
  neededFiles: ({ from }) => from.map((path) => ({ type: 'source', path })),
  tool: (spec) => spec.with,
  toolVariables,
  actions: {
    restore: RESTORE,
    verify: { title: 'Prove it now', command: (job) => `lull verify ${job}` },
    sheet: { title: 'Recovery sheet…', command: (job) => `lull sheet ${job}` },
    'restore-held': {
      title: 'Restore it…',
      advice: 'restore it with',
      command: (job) => `lull restore ${job} --held`,
      isRemedy: true,
    },
    accept: {
      title: 'That was me…',
      advice: 'if it is intended, say so with',
      command: (job) => `lull accept ${job}`,
      isRemedy: true,
    },
    acknowledge: {
      title: 'Go on without them…',
      advice: 'let Lull read them, or go on without them',
      command: (job) => `lull accept ${job} --unreadable`,
      isRemedy: true,
    },
    'new-repository': {
      title: 'Use a new repository…',
      advice: 'put it back, or go on without it',
      command: (job) => `lull accept ${job} --new-repository`,
      isRemedy: true,
    },
  },
  viewFields: backupFields,
  detailFields: backupDetails,
  impliedNeeds: ({ from, to }) => ({
    disks: isRemote(to) ? from : [...from, to],
    ...(needsNetwork(to) && { network: 'any' }),
  }),
  anchor: (spec, anchor) => ({
    ...spec,
    from: spec.from.map(anchor),
    to: isRemote(spec.to) ? spec.to : anchor(spec.to),
  }),
};
