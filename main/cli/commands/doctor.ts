import type { Command } from 'commander';
import { messageOf } from '../../base/errors.js';
import type { DoctorCheck } from '../../contract/views.js';
import { resolvePaths } from '../../host/home.js';
import { api, examples } from '../context.js';
import { type JsonOption, respond, table } from '../output.js';

/** The other checks are made by the store's owner, so without a store this is all that can be said. */
const unreachable = (error: unknown): DoctorCheck => ({
  name: 'store',
  status: 'fault',
  detail: messageOf(error),
  fix: `Check that ${resolvePaths().home} is a folder that you can write, and that no other Lull is stuck on it.`,
});

const checkLines = ({ checks }: { checks: DoctorCheck[] }): string[] =>
  table(
    checks.flatMap(({ name, status, detail, fix }) => [
      [status, name, detail],
      ...(fix ? [['', '', `→ ${fix}`]] : []),
    ]),
  );

export default function doctor(command: Command): void {
  command.option('--self-test', 'really do each thing that Lull promises, in a throw-away folder');
  examples(
    command,
    'lull doctor',
    'lull doctor --self-test    # takes a minute; a bug report wants its output',
  ).action(async (options: JsonOption & { selfTest?: boolean }) => {
    if (options.selfTest) return (await import('../self-test.js')).runSelfTest(options);
    const result = await api()
      .call('doctor.run', {})
      .catch((error: unknown) => ({ checks: [unreachable(error)] }));
    respond(options, result, checkLines);
    if (result.checks.some(({ status }) => status === 'fault')) process.exitCode = 1;
  });
}
