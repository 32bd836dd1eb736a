import type { Command } from 'commander';
import { LullError } from '../../../base/errors.js';
import { shellWord } from '../../../base/quote.js';
import { describeSize, localTime, plural } from '../../../base/units.js';
import { askHidden, confirm, isInteractive, say } from '../../../cli/ask.js';
import { api, examples } from '../../../cli/context.js';
import { type JsonOption, respond } from '../../../cli/output.js';
import { warnIfUnattended } from '../../../cli/unattended.js';
import type { Params } from '../../../contract/methods.js';
import { isFinal } from '../../../engine/index.js';
import { describeWork } from '../../../words/work.js';
import type { Recovered, RecoveryPlan } from '../contract/views.js';
import { SSH_HOST_KEY } from '../places.js';
import { sshLoginOf } from '../servers.js';
import { BEGUN, describeHostKey, describeOtherPlaces, describeRecoveredSetup } from '../words/index.js';
import { openedAtTerminal, shellVariables } from './server.js';
import { following } from './following.js';
import { askPassword } from './source.js';

type Order = Params<'backups.recover'>;
type Options = JsonOption & { backup?: string; snapshot?: string; outside?: string; dryRun?: boolean };

const otherPlaceLines = ({ otherPlaces, at }: RecoveryPlan | Recovered): string[] =>
  otherPlaces.length
    ? [
        `${describeOtherPlaces(otherPlaces, localTime(at))}. To see how new they are: lull recover PLACE --dry-run`,
      ]
    : [];

const planLines = (plan: RecoveryPlan): string[] => [
  `${plural(plan.files, 'file')}, ${describeSize(plan.bytes)}, as of ${localTime(plan.at)}${plan.host ? ` on ${plan.host}` : ''}:`,
  ...plan.folders.map(({ from, to }) => `  ${from} goes to ${to}`),
  `${describeRecoveredSetup(plan)}.`,
  ...otherPlaceLines(plan),
  ...(plan.isBegun ? [BEGUN] : []),
  ...(plan.tooLittleRoom ? [`But ${plan.tooLittleRoom}.`] : []),
];

const toResume = ({ jobs }: Recovered) => jobs.filter(({ paused, state }) => paused && !isFinal(state));

const resultLines = (result: Recovered): string[] => [
  `${plural(result.files, 'file')} ${result.files === 1 ? 'is' : 'are'} back, as of ${localTime(result.at)}.`,
  ...(result.missing.length ? ['Still to see to:', ...result.missing.map((line) => `  ${line}`)] : []),
  ...(toResume(result).length
    ? ['These jobs are back, and paused. Look at each with "lull show", and then:']
    : []),
  ...toResume(result).map(
    ({ name }) =>
      `  lull resume ${shellWord(name)}${result.pausedBefore.includes(name) ? '   (it was paused before, too)' : ''}`,
  ),
];

async function goThrough(result: Recovered): Promise<void> {
  if (!toResume(result).length || !(await confirm('Go through them now?', true))) return;
  for (const { id } of toResume(result)) {
    const { name, definition, schedule, problem } = await api().call('jobs.get', { job: id });
    say(name, `  ${describeWork(definition)}`, `  ${schedule}`, ...(problem ? [`  ${problem}`] : []));
    if (await confirm('  Resume it?', false)) await api().call('jobs.pause', { ids: [id], resume: true });
  }
  await warnIfUnattended();
}

/** Where nobody can be asked, the error shows the host key. */
async function openedUnasked(place: string) {
  const env = shellVariables();
  const met =
    sshLoginOf(place) &&
    (await following((token) => api().call('backups.testServer', { place, env, token })));
  if (met?.isHostKeyNew)
    throw new LullError(
      'failed',
      `${describeHostKey(met.hostKey)}. If it is the same, set ${SSH_HOST_KEY} to it`,
    );
  return { place, env };
}

/** Adds the earlier password to `order`, if one is needed and the user has it. */
async function planned(order: Order, asks: boolean): Promise<RecoveryPlan> {
  const plan = await following((token) => api().call('backups.planRecovery', { ...order, token }));
  if (!asks || !plan.needsEarlierPassword) return plan;
  say(`${plan.setupFault}.`);
  const typed = await askHidden('Earlier password (not shown; leave it empty for the files alone): ');
  return typed ? planned(Object.assign(order, { earlierPassword: typed }), asks) : plan;
}

export default function recover(command: Command): void {
  command
    .argument(
      '<place>',
      'the repository, as the recovery sheet has it; its password is asked for, or read from stdin',
    )
    .option('--backup <name>', 'which one, where the repository holds several')
    .option('--snapshot <id>', 'from this snapshot (default: the newest)')
    .option(
      '--outside <folder>',
      'where folders go that were not in the old home; / is where they were (default: ~/Recovered)',
    )
    .option('--dry-run', 'say what would come back');
  examples(
    command,
    'lull recover /media/me/Backup',
    'lull recover s3:https://s3.example.org/bucket/lull --backup home',
  ).action(async (place: string, options: Options) => {
    const { backup, snapshot, outside } = options;
    const asks = isInteractive() && !options.json;
    const { env } = await (asks ? openedAtTerminal(place) : openedUnasked(place));
    const source = { repository: place, password: await askPassword(), env };
    const earlierPassword = process.env.LULL_EARLIER_PASSWORD || undefined;
    const order: Order = { source, backup, snapshot, outside, earlierPassword, folder: process.cwd() };
    if (asks || options.dryRun) {
      const plan = await planned(order, asks);
      if (options.dryRun) return respond(options, plan, planLines);
      say(...planLines(plan));
      if (!(await confirm('Bring it back? Nothing here is overwritten.', true))) return;
      order.snapshot = plan.snapshot;
    }
    const result = await following((token) => api().call('backups.recover', { ...order, token }));
    respond(options, result, () => [...resultLines(result), ...(asks ? [] : otherPlaceLines(result))]);
    if (!result.isWhole) process.exitCode = 1;
    if (asks) await goThrough(result);
  });
}
