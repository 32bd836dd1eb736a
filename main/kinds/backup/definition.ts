import type { FieldError } from '../../base/errors.js';
import { DAY, describeDuration, listed, millis } from '../../base/units.js';
import type { Anchor, Fields } from '../../catalog/definition.js';
import { excludeInput, excludeSchema } from '../../catalog/exclude.js';
import { LIMIT_INPUT, bytesPerSecond } from '../../catalog/request.js';
import { type Kind, type SharedKeys, RESTORE } from '../kind.js';
import { BACKUP_TOOLS, isRemote, needsNetwork, toolVariables } from './places.js';
import { RETAIN_RULES, type Retain, describeRetain } from './retention.js';
import { backupDetails, backupFields } from './status.js';
import { anchorNeeds } from '../../catalog/needs/index.js';
import {
  type BackupSpec,
  type DestinationSpec,
  afterEdit,
  destinationsOf,
  listOfDestinations,
  oneBackup,
  warningsOfCommas,
  warningsOfNeeds,
} from './destinations.js';
import { carriedState } from './state.js';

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

const MAX_DESTINATIONS = 10;

const areDistinct = (values: (string | undefined)[]): boolean =>
  values.every((value, index) => value === undefined || values.indexOf(value) === index);

/** @internal */
function destinationsSchema(f: Fields, { env, needs }: SharedKeys) {
  const destination = f.section({
    name: f.label.optional(),
    place: f.text,
    with: f.keyword(BACKUP_TOOLS).optional(),
    password: f.text.optional(),
    ...{ env, needs },
    limit: f.checked(bytesPerSecond).optional(),
    retain: f.orNone(retainSchema(f)).optional(),
    overdue: f
      .orNone(f.duration)
      .refine((overdue) => overdue === 'none' || millis(overdue) > 0, 'must be longer than 0, or "none"')
      .optional(),
  });
  const entries = (list: (string | DestinationSpec)[]) => listOfDestinations(list);
  return f
    .listOf<string | DestinationSpec>(f.either([f.text, destination]))
    .refine(
      (list) => list.length > 0 && list.length <= MAX_DESTINATIONS,
      `must name 1 to ${MAX_DESTINATIONS} places`,
    )
    .refine(
      (list) => areDistinct(entries(list).map(({ place }) => place.replace(/\/+$/, ''))),
      'names a place twice; disks that take turns at one place are one destination',
    )
    .refine(
      (list) => areDistinct(entries(list).map(({ name }) => name)),
      'has two destinations of the same name',
    )
    .transform((list): BackupSpec['to'] =>
      list.length === 1 && typeof list[0] === 'string' ? list[0] : list,
    );
}

const plainPasswords = (spec: BackupSpec): FieldError[] =>
  destinationsOf(spec).some(({ value }) => !value.password.includes('${secret:')) ? [PLAIN_PASSWORD] : [];

function anchorDestination(one: string | DestinationSpec, anchor: Anchor): string | DestinationSpec {
  const anchored = (place: string) => (isRemote(place) ? place : anchor(place));
  if (typeof one === 'string') return anchored(one);
  return { ...one, place: anchored(one.place), ...(one.needs && { needs: anchorNeeds(one.needs, anchor) }) };
}

const fold = 'What to keep';

export const backupKind: Kind<BackupSpec> = {
  word: 'Backup',
  icon: 'M2 3h12v3H2zM3 6v7.5h10V6M6.5 9h3',
  blank: { from: [''], to: '', with: 'restic', password: '' },
  startsProcesses: true,
  takesSecrets: true,
  schema: (f, shared) =>
    f
      .section({
        from: f.listOf(f.text).refine((folders) => folders.length > 0, 'must name a folder'),
        to: destinationsSchema(f, shared),
        with: f.keyword(BACKUP_TOOLS).default('restic'),
        password: f.text,
        exclude: excludeSchema(f).optional(),
        retain: retainSchema(f).optional(),
        verify: f.limit.optional(),
        limit: f.checked(bytesPerSecond).optional(),
        args: f.listOf(argumentSchema(f)).optional(),
        saveSetup: f.flag.optional(),
      })
      .describe('Encrypted snapshots by restic or borg, which Lull proves by restoring from them'),
  inputs: [
    {
      key: 'from',
      flag: { usage: '--backup <folder>', help: 'back up this folder with restic or borg', takes: 'list' },
      control: {
        type: 'list',
        label: 'Back up',
        noun: 'folder',
        placeholder: '~/Documents',
        required: true,
        pick: 'folder',
      },
    },
    {
      key: 'to',
      flag: {
        usage: '--backup-to <place>',
        help: 'a destination: a folder, or a place on a server',
        takes: 'list',
      },
      control: { type: 'own', label: 'Repository' },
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
    {
      key: 'saveSetup',
      flag: { usage: '--save-setup', help: "also save Lull's jobs, settings, channels and secrets" },
      control: {
        type: 'check',
        label: 'Set-up',
        on: true,
        words: "Also save Lull's jobs, settings, channels and secrets",
        hint: "The backup's password then opens all of them.",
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
    ...listOfDestinations(spec.to).map(({ place }) => ({ name: 'To', text: place })),
    { name: 'With', text: spec.with, look: 'words' },
    { name: 'Leaves out', text: spec.exclude?.join(', ') },
    { name: 'Also saves', text: spec.saveSetup ? "Lull's set-up" : undefined, look: 'words' },
    { name: 'Speed limit', text: spec.limit },
    { name: 'Further words', text: spec.args },
    { name: 'Keeps', text: describeRetain(spec.retain), look: 'words' },
    {
      name: 'Proven',
      text: verifyInterval(spec) ? `every ${describeDuration(verifyInterval(spec))}` : 'only when you ask',
      look: 'words',
    },
  ],
  describe: ({ from, to }) =>
    `${from.join(', ')} to ${listed(
      listOfDestinations(to).map(({ place }) => place),
      'and',
    )}`,
  warnings: (spec, needs) => [
    ...plainPasswords(spec),
    ...warningsOfNeeds(spec, needs),
    ...warningsOfCommas(spec),
  ],
  destinations: destinationsOf,
  afterEdit,
  neededFiles: ({ from }) => from.map((path) => ({ type: 'source', path })),
  tool: (spec) => spec.with,
  toolVariables: (spec, around) => toolVariables(oneBackup(spec), around),
  actions: {
    restore: RESTORE,
    verify: { title: 'Prove it now', command: (job) => `lull verify ${job}` },
    sheet: {
      title: 'Recovery sheet…',
      advice: 'print a new one with',
      command: (job) => `lull sheet ${job}`,
    },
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
    'allow-access': {
      title: 'Open the settings',
      advice: 'then back up again with',
      command: (job) => `lull run ${job}`,
      isRemedy: true,
    },
    'new-repository': {
      title: 'Use a new repository…',
      advice: 'put it back; or, if this is a new disk or one that takes turns with it, say so with',
      command: (job) => `lull accept ${job} --new-repository`,
      isRemedy: true,
    },
  },
  carriedState,
  viewFields: backupFields,
  detailFields: backupDetails,
  impliedNeeds({ from, to }) {
    if (typeof to !== 'string') return { disks: from };
    return { disks: isRemote(to) ? from : [...from, to], ...(needsNetwork(to) && { network: 'any' }) };
  },
  anchor: (spec, anchor) => ({
    ...spec,
    from: spec.from.map(anchor),
    to:
      typeof spec.to === 'string'
        ? (anchorDestination(spec.to, anchor) as string)
        : spec.to.map((one) => anchorDestination(one, anchor)),
  }),
};
